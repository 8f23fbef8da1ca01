{# What the profiles of a column of numbers share. Import it with the context of Survey.query. #}

{# An infinity counts as one. #}
{% macro is_fractional(x) %}({{ d.fraction(x) }} > 0 or {{ x }} > 1.797e308 or {{ x }} < -1.797e308){% endmacro %}

{# A row's text, if it is neither read as `x` nor means that the value is missing. #}
{% macro stray(column, x, nulled, markers, written=none) -%}
    {% set written = written or r.trimmed(column) -%}
    {% if column.kind == "text" -%}
    case when {{ x }} is null and {{ nulled }} is null and not {{ r.among("lower(%s)" % written, markers) }}
        then {{ written }} end
    {%- else %}{{ d.text("null") }}{% endif %}
{%- endmacro %}
