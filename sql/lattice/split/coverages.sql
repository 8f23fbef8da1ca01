-- Reads reached and tallies. Makes hashed_coverages: one row per coverage group.
-- `populations` counts the members that may be sides, and `contexts` those that may be contexts.
{% import "lattice/macros.sql" as m %}
create or replace table hashed_coverages as
with groups as (
    select coverage, min(depth) as depth, {{ m.counts(layout) }}, {{ m.closure(layout) }}
    from reached
    group by all
),

counted as (
    select distinct
        coverage,
        sum(members) over same as populations,
        sum(members) filter (depth <= {{ depth }}) over same as contexts
    from tallies
    window same as (partition by coverage)
)

select groups.*, coalesce(populations, 0) as populations, coalesce(contexts, 0) as contexts
from groups
left join counted using (coverage)
