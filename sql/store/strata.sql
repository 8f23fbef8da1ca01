-- Reads: oriented_strata, evidence, axis_values, slots. Makes: results.strata.
-- One row per group, label and stratum.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{{ m.dictionary() }};

create table results.strata as
with ordered as (
    select group_id, slots, oriented_strata.*
    from oriented_strata
    join evidence using (id)
    join axis_values using (axis, value)
    order by rank, label, value
)

select
    group_id,
    {{ label_names | literal }}[label + 1] as label,
    {{ m.population("slots") }} as stratum,
    {% for side in ["1", "2"] %}
    n_{{ side }},
    {{ o.positives(layout.outcomes, "total_" ~ side) }} as positives_{{ side }},
    {{ o.level(layout.outcomes, "total_%s / nullif(n_%s, 0)" % (side, side)) }} as rate_{{ side }},
    {% endfor %}
    {{ o.stored_total(layout.outcomes, "total_1", "n_1") }} as total_1,
    {{ o.stored_total(layout.outcomes, "total_2", "n_2") }} as total_2
from ordered
