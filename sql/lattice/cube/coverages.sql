-- Reads: populations. Makes: hashed_coverages.
-- One row per coverage group, carried by one shallowest member. `populations` counts the members that may
-- be sides, and `contexts` those that may be contexts.
{% import "lattice/macros.sql" as m %}
{% set columns = "hash, population, depth, %s, all_0, any_0" % m.sums(layout) %}
create or replace view hashed_coverages as
with measured as not materialized (
    select
        *,
        {% if short %}
        agreed & {{ 2 ** short - 1 }} as all_0,
        xor(agreed >> {{ short }}, {{ 2 ** short - 1 }}) as any_0,
        {% endif %}
        bit_count(population & {{ m.bits(layout.attributes) }})::utinyint as depth,
        {{ m.shared_attributes(layout) }} as closed_depth,
        -- At the depth limit only members with a compared attribute have their strata, so they lead.
        (depth::bigint << 48)
            | ((population & {{ m.bits(layout.compared) }} = 0)::bigint << 47)
            | rowid as precedence
    from populations
),

-- In a dense table most populations are their own closure, and alone. So the window sees only the others.
open_groups as materialized (
    select
        {{ columns }},
        ({{ layout.records }} >= {{ support }})::integer
            * (count(*) filter (depth <= {{ side_depth }}) over same + (closed_depth <= {{ side_depth }})::integer)
                as populations,
        count(*) filter (depth <= {{ depth }}) over same + (closed_depth <= {{ depth }})::integer as contexts
    from measured
    where depth < closed_depth
    -- Two closures under one hash keep a row each, for the collision check to see.
    window same as (partition by hash, all_0, any_0)
    qualify precedence = min(precedence) over same
)

select *, populations > 1 as several from open_groups
union all
select {{ columns }}, ({{ layout.records }} >= {{ support }} and depth <= {{ side_depth }})::integer,
    (depth <= {{ depth }})::integer, false
from measured
anti join open_groups using (hash, all_0, any_0)
where depth = closed_depth
