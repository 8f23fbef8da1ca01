{# The z of the clearer of a split's two claims, from its figures and their errors alone. It is negative
   where the gap holds. The variances are those of splits/grades.sql, with each stratum's pooled. #}
{% macro clarity() -%}
    greatest(
        least(
            coalesce(abs(overall_diff) / nullif(overall_se, 0), 0),
            coalesce(sign(overall_diff) * (overall_diff / 2 - adjusted_diff)
                / nullif(adjusted_se * sqrt(1 - 0.75 * least(1, overlap)), 0), 0)
        ),
        least(
            coalesce(abs(adjusted_diff) / nullif(adjusted_se, 0), 0),
            coalesce(sign(adjusted_diff) * (adjusted_diff - 2 * overall_diff) / nullif(adjusted_se, 0), 0)
        )
    )
{%- endmacro %}

{# The rows of a JSON array. #}
{% macro rows(text, columns) -%}
    (select unnest(from_json({{ text | literal }}, {{ [columns] | tojson | literal }}), max_depth := 2))
{%- endmacro %}
