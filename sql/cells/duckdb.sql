{# What DuckDB spells in its own way. The other templates in this folder run on Spark as well. #}

{% macro name(column) %}{{ column | identifier }}{% endmacro %}
{% macro string(value) %}{{ value | literal }}{% endmacro %}
{% macro text(value) %}cast({{ value }} as varchar){% endmacro %}
{% macro matches(value, pattern) %}regexp_matches({{ value }}, {{ string(pattern) }}){% endmacro %}
{% macro remove(value, pattern) %}regexp_replace({{ value }}, {{ string(pattern) }}, '', 'g'){% endmacro %}
{% macro day(value) %}case when isfinite({{ value }}) then cast({{ value }} as date) end{% endmacro %}
{% macro utc_day(value) %}{{ day("timezone('UTC', " ~ value ~ ")") }}{% endmacro %}
