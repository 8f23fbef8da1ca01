{# What DuckDB spells in its own way. The other templates in this folder run on Spark as well. #}

{% macro name(column) %}{{ column | identifier }}{% endmacro %}
{# A collation would merge values under a spelling that depends on the order of the rows. #}
{% macro exact(column) %}({{ name(column) }} collate "C"){% endmacro %}
{% macro string(value) %}{{ value | literal }}{% endmacro %}
{% macro text(value) %}cast({{ value }} as varchar){% endmacro %}
{% macro matches(value, pattern) %}regexp_matches({{ value }}, {{ string(pattern) }}){% endmacro %}
{% macro remove(value, pattern) %}regexp_replace({{ value }}, {{ string(pattern) }}, '', 'g'){% endmacro %}
{% macro instant(value) %}try_cast({{ value }} as timestamptz){% endmacro %}
{% macro day(value) %}case when isfinite({{ value }}) then cast({{ value }} as date) end{% endmacro %}
{% macro utc_day(value) %}{{ day("timezone('UTC', " ~ value ~ ")") }}{% endmacro %}

{# The number that `codes` gives a text, or else `otherwise`. An enum finds one among many by its hash. #}
{% macro lookup(value, codes, otherwise) -%}
    {% if codes | length > 12 and not "\0" in codes | join -%}
    coalesce({{ codes.values() | list | literal }}[enum_code(try_cast({{ value }} as enum({{ codes | map("literal") | join(", ") }})))::integer + 1], {{ otherwise }})
    {%- else %}case {{ value }} {% for text, code in codes.items() %}when {{ string(text) }} then {{ code }} {% else %}when null then 0 {% endfor %}else {{ otherwise }} end
    {%- endif %}
{%- endmacro %}
