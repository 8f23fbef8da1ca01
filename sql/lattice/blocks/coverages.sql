-- Reads: marginals, margins. Makes: hashed_coverages.
-- One row per coverage group, carried by one shallowest member. `populations` counts the members that may
-- be sides, and `contexts` those that may be contexts. The window sees only narrow rows, as closures are wide.
{% import "lattice/macros.sql" as m %}
create or replace view hashed_coverages as
with depths as materialized (
    select
        margin,
        len(attributes)::utinyint as depth,
        -- At the depth limit only members with a compared attribute have their strata, so they lead.
        2 * len(attributes)
            + (not list_has_any(attributes, {{ layout.compared | map(attribute="id") | list | literal }}))::integer
            as precedence
    from margins
),

followers as materialized (
    select place & {{ 2 ** 40 - 1 }} as follower, first & {{ 2 ** 40 - 1 }} as leader
    from (
        select place, min(place) over (partition by hash) as first
        from (select hash, (precedence << 40) | marginals.rowid as place from marginals join depths using (margin))
    )
    where place <> first
),

-- Where closures differ under one hash both rows stay, for the collision check to see.
merged as (
    select follower
    from marginals as one
    join (
        select follower, {{ m.closure(layout) }} from marginals join followers on leader = marginals.rowid
    ) as other on follower = one.rowid
    where true
        {% for word in layout.words %}
        and one.all_{{ word }} = other.all_{{ word }} and one.any_{{ word }} = other.any_{{ word }}
        {% endfor %}
),

counted as (
    select
        hash,
        count(*) filter ({{ layout.records }} >= {{ support }})::integer as populations,
        count(*) filter (depth <= {{ depth }})::integer as contexts
    from marginals
    join (select * from depths where depth <= {{ side_depth }}) using (margin)
    group by hash
)

select leaders.*, depth, populations, contexts, coalesce(populations > 1, false) as several
from (select * from marginals anti join merged on follower = marginals.rowid) as leaders
join depths using (margin)
left join counted using (hash)
