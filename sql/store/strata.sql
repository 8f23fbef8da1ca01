-- Reads: oriented_strata, evidence, axis_values, slots. Makes: results.strata.
-- One row per group, label and stratum.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{{ m.dictionary() }};

-- Making a map is slow, so each is made once.
set variable strata = (select list({{ m.population("slots") }} order by rowid) from axis_values);

create table results.strata as
with ordered as (
    select group_id, label, place, n_1, total_1, n_2, total_2
    from oriented_strata
    join (select id, rank, group_id from evidence) using (id)
    join (select axis, value, (row_number() over (order by rowid))::integer as place from axis_values) using (axis, value)
    order by rank, label, value
)

select
    group_id,
    {{ label_names | literal }}[label + 1] as label,
    getvariable('strata')[place] as stratum,
    {% for side in ["1", "2"] %}
    n_{{ side }}::bigint as n_{{ side }},
    {{ o.positives(layout.outcomes, "total_" ~ side) }} as positives_{{ side }},
    {{ o.level(layout.outcomes, "ordered.total_%s / nullif(ordered.n_%s, 0)" % (side, side)) }} as rate_{{ side }},
    {% endfor %}
    {{ o.stored_total(layout.outcomes, "total_1", "n_1") }} as total_1,
    {{ o.stored_total(layout.outcomes, "total_2", "n_2") }} as total_2
from ordered
