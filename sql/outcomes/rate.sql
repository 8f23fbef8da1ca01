{# A rate's part in the SQL. Every outcome has these macros; macros.sql says what they give.
   `at` is the row of sums, as a prefix of its columns, and `i` the label's number. #}

{% macro standing(outcome, total, n, vast) %}({{ total }} / {{ n }}){% endmacro %}

{% macro rows(outcome, at, i) %}{{ at }}n{% endmacro %}
{% macro scatter(outcome, at, i) -%}
    ({{ at }}sum{{ i }}::double * ({{ at }}n - {{ at }}sum{{ i }}) / {{ at }}n)
{%- endmacro %}
{% macro lean(outcome, at, i) %}0{% endmacro %}
{% macro per_squares(outcome, at, i) %}{{ at }}n{% endmacro %}
