{# A ratio's part in the SQL. See rate.sql. #}
{% import "outcomes/mean.sql" as mean %}

{% macro standing(outcome, total, n, vast) %}{{ mean.standing(outcome, total, n, vast) }}{% endmacro %}

{% macro rows(at, i) %}{{ at }}rows{% endmacro %}

{# What is left where the totals are proportional to the units is rounding, and counts as 0. #}
{% macro scatter(at, i) -%}
    {% set ratio = "(%ssum%d / %sn)" % (at, i, at) -%}
    greatest(0, {{ at }}squares{{ i }} * (1 - 1e-14) - {{ ratio }} * ({{ at }}products{{ i }} + {{ lean(at, i) }}))
{%- endmacro %}

{% macro lean(at, i) -%}
    ({{ at }}products{{ i }} - {{ at }}sum{{ i }} / {{ at }}n * {{ at }}unit_squares)
{%- endmacro %}

{% macro unit_squares(at, i) %}{{ at }}unit_squares{% endmacro %}
