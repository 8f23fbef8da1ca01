-- Reads: marginals, margins. Makes: hashed_coverages.
-- One row per coverage group, carried by one shallowest member. `populations` counts the members that may
-- be sides, and `contexts` those that may be contexts.
{% import "lattice/macros.sql" as m %}
create or replace table hashed_coverages as
with measured as (
    select marginals.*, depth, (standing << 40) | marginals.rowid as precedence
    from marginals
    join (
        select
            margin,
            len(attributes)::utinyint as depth,
            -- At the depth limit only members with a compared attribute have their strata, so they lead.
            2 * len(attributes) + (not list_has_any(attributes, {{ layout.compared | map(attribute="id") | list | literal }}))::integer as standing
        from margins
    ) using (margin)
)

select
    hash,
    margin,
    depth,
    {{ m.sums(layout) }},
    {{ m.closure(layout) }},
    count(*) filter (depth <= {{ side_depth }} and n >= {{ support }}) over same as populations,
    count(*) filter (depth <= {{ depth }}) over same as contexts
from measured
window same as (partition by hash)
-- Where closures differ under one hash every row stays, for the collision check to see.
qualify precedence = min(precedence) over same
    {% for word in layout.words %}
    or min(all_{{ word }}) over same <> max(all_{{ word }}) over same
    or min(any_{{ word }}) over same <> max(any_{{ word }}) over same
    {% endfor %}
