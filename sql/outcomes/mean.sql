{# A mean's part in the SQL. See rate.sql. #}

{# Every step keeps order, in doubles too. A total past 2^53 would be rounded before it is divided,
   so that equal means might part; whole division does not do that. #}
{% macro standing(outcome, total, n, vast) -%}
    {% set ratio = "(%s // %s)::double" % (total, n) if vast else "%s / %s" % (total, n) -%}
    {% set away = "((%s - %e) / %e)" % (ratio, outcome.norms.centre, outcome.norms.deviation) -%}
    (0.5 + 0.49 * sign({{ away }}) * (1 - 1 / (1 + abs({{ away }}))))
{%- endmacro %}

{% macro rows(outcome, at, i) %}{{ at }}n{% endmacro %}

{# The whole part of the mean comes off in integers, so a small scatter far from 0 is not lost. #}
{% macro scatter(outcome, at, i) -%}
    {% set total, n = at ~ "sum" ~ i, at ~ "n" -%}
    greatest(0, ({{ at }}squares{{ i }}
        - {{ total }} // {{ n }} * ({{ total }}::hugeint + {{ total }} % {{ n }}))::double
        - pow({{ total }} % {{ n }}, 2) / {{ n }})
{%- endmacro %}

{% macro lean(outcome, at, i) %}0{% endmacro %}
{% macro per_squares(outcome, at, i) %}{{ at }}n{% endmacro %}
