-- Reads: reached, tallies. Makes: hashed_coverages. Drops: reached, tallies, frontier, frontier_axes,
-- holdings, children.
-- One row per coverage group. `populations` counts the members that may be sides, and `contexts` those
-- that may be contexts.
{% import "lattice/macros.sql" as m %}
create or replace table hashed_coverages as
with groups as (
    select hash, min(depth) as depth, {{ m.sums(layout) }}, {{ m.closure(layout) }}
    from reached
    group by all
),

counted as (
    select distinct
        hash,
        sum(members) over same as populations,
        sum(members) filter (depth <= {{ depth }}) over same as contexts
    from tallies
    window same as (partition by hash)
)

select groups.*, coalesce(populations, 0) as populations, coalesce(contexts, 0) as contexts
from groups
left join counted using (hash);

drop table if exists reached;
drop table if exists frontier;
drop table if exists frontier_axes;
drop table if exists holdings;
drop table if exists children;
drop table if exists tallies
