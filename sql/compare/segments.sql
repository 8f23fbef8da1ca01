-- Reads: the source, effects.
-- Gives one row per combination of values of each of `sets` of words, with the fields of Sums in
-- _compare/searching.py. A word is a term that packs some columns' codes, and is -1 where it is not in the set.
{% import "compare/macros.sql" as m with context %}
{% set words = sets | map("list") | sum(start=[]) | unique | sort %}
with fitted as (
    {{ m.fitted([]) | indent(4) }}
),

scored as (
    select
        {% for word in words %}
        cast(word_{{ word }} as integer) as packed_{{ word }},
        {% endfor %}
        seen,
        weight,
        x,
        total - weight * fit as e,
        {{ m.squared_residuals("fit") }} as ee
    from fitted
)

select
    {% for word in words %}
    coalesce(packed_{{ word }}, -1) as word_{{ word }},
    {% endfor %}
    sum(seen) as seen,
    sum(weight) as weight,
    sum(x * weight) as x,
    sum(x * x * weight) as xx,
    sum(e) as e,
    sum(x * e) as xe,
    sum(x * x * ee) as xxee
from scored
group by grouping sets (
    {% for own in sets %}
    (packed_{{ own | join(", packed_") }}){{ "," if not loop.last }}
    {% endfor %}
)
