{# A rate's part in the SQL. Every outcome has these macros; macros.sql says what they give.
   `at` is the row of sums, as a prefix of its columns, and `i` the label's number. #}

{% macro standing(outcome, total, n, vast) %}({{ total }} / {{ n }}){% endmacro %}

{% macro rows(at, i) %}{{ at }}n{% endmacro %}
{% macro scatter(at, i) %}({{ at }}sum{{ i }}::double * ({{ at }}n - {{ at }}sum{{ i }}) / {{ at }}n){% endmacro %}
{% macro lean(at, i) %}0{% endmacro %}
{% macro unit_squares(at, i) %}{{ at }}n{% endmacro %}
