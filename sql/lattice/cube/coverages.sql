-- Reads: populations. Makes: hashed_coverages.
-- One row per coverage group, carried by one shallowest member. `populations` counts the members that may
-- be sides, and `contexts` those that may be contexts.
{% import "lattice/macros.sql" as m %}
create or replace view hashed_coverages as
with measured as (
    select
        *,
        bit_count(population & {{ m.bits(layout.attributes) }})::utinyint as depth,
        -- At the depth limit only members with a compared attribute have their strata, so they lead.
        (depth::bigint << 48)
            | ((population & {{ m.bits(layout.compared) }} = 0)::bigint << 47)
            | rowid as precedence
    from populations
)

select
    hash,
    population,
    depth,
    {{ m.sums(layout) }},
    all_0,
    any_0,
    count(*) filter (depth <= {{ side_depth }} and n >= {{ support }}) over same as populations,
    count(*) filter (depth <= {{ depth }}) over same as contexts,
    populations > 1 as several
from measured
-- Two closures under one hash keep a row each, for the collision check to see.
window same as (partition by hash, all_0, any_0)
qualify precedence = min(precedence) over same
