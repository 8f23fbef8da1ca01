{# A split's two claims, from its figures, their errors and its overlap. Each claim has two parts: a gap is
   real, and it is over twice the other. This gives the caller the z of the first and the margin of the second,
   with two errors. splits/grades.sql tests it with `given`, which takes the strata's mix as given. From night
   to night it varies by `nightly`, which is far more where the separator nearly decides the outcome. #}
{% macro claims() -%}
    {% set shared = "pow(adjusted_se, 2) * least(1, overlap)" -%}
    {% set extra = "greatest(0, pow(overall_se, 2) - %s)" % shared -%}
    {% for gap, other, within, share in [
        ("overall", "adjusted", "pow(adjusted_se, 2) - 0.75 * " ~ shared, 0.25),
        ("adjusted", "overall", "pow(adjusted_se, 2) / 4", 1),
    ] %}
    {{ caller(
        "coalesce(abs(%s_diff) / nullif(%s_se, 0), 0)" % (gap, gap),
        "sign(%s_diff) * (%s_diff / 2 - %s_diff)" % (gap, gap, other),
        "sqrt(%s)" % within,
        "nullif(sqrt(%s + %s * %s), 0)" % (within, share, extra),
    ) }}{{ "," if not loop.last }}
    {% endfor %}
{%- endmacro %}

{# The z of the clearer claim. It is negative where the gap holds. #}
{% macro clarity() -%}
    greatest({% call(z, margin, given, nightly) claims() -%}
        least({{ z }}, coalesce({{ margin }} / {{ nightly }}, 0))
    {%- endcall %})
{%- endmacro %}

{# By how many of its nightly errors the nearer claim falls short of this z. #}
{% macro shortfall(strong) -%}
    least({% call(z, margin, given, nightly) claims() -%}
        sqrt(pow(greatest(0, {{ strong }} - {{ z }}), 2)
            + pow(greatest(0, {{ strong }} * {{ given }} - {{ margin }}) / {{ nightly }}, 2))
    {%- endcall %})
{%- endmacro %}

{# The rows of a JSON array. #}
{% macro rows(text, columns) -%}
    (select unnest(from_json({{ text | literal }}, {{ [columns] | tojson | literal }}), max_depth := 2))
{%- endmacro %}
