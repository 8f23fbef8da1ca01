{# Expressions for what pandas stores as a count of units. Periods count from 1970. #}

{% macro duration(count, microseconds) %}to_microseconds(cast({{ count }} * {{ microseconds }} as bigint)){% endmacro %}

{% macro start(count, unit) %}(timestamp '1970-01-01' + interval ({{ count }}) {{ unit }}){% endmacro %}

{% macro period(count, unit) -%}
    {% if unit == "quarter" %}year({{ start(count, unit) }}) || 'Q' || quarter({{ start(count, unit) }})
    {%- elif unit == "week" -%}
        {% set first, last = start(count ~ " * 7 - 10", "day"), start(count ~ " * 7 - 4", "day") -%}
        strftime({{ first }}, '%Y-%m-%d/') || strftime({{ last }}, '%Y-%m-%d')
    {%- else -%}
        {% set formats = {"year": "%Y", "month": "%Y-%m", "day": "%Y-%m-%d"} -%}
        strftime({{ start(count, unit) }}, '{{ formats.get(unit, "%Y-%m-%d %H:%M:%S") }}')
    {%- endif %}
{%- endmacro %}
