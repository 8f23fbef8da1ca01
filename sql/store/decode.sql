-- Reads: results.ranked_groups, results.ranked_strata, axis_values, slots. Makes: results.paradox_groups,
-- results.strata.
-- The two largest results are views here, so that their names and values are spelled out only once, as
-- they are written or read. They need this connection's variables.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{{ m.dictionary("names", "values", "conditions") }}

-- Making a map is slow, so each is made once.
set variable strata = (select list({{ m.population("slots") }} order by rowid) from axis_values);

create view results.paradox_groups as
select
    group_id,
    rank,
    conditions as context,
    getvariable('names')[slot_1] as attribute,
    getvariable('values')[slot_1] as value_1,
    getvariable('values')[slot_2] as value_2,
    list_transform(axes, lambda axis: {{ axis_names | literal }}[axis + 1]) as separators,
    list_transform(labels, lambda i: {{ label_names | literal }}[i + 1]) as labels,
    coverage_1,
    coverage_2,
    {{ layout.records }}_1 as n_1,
    {{ layout.records }}_2 as n_2,
    {{ o.positives(layout.outcomes, "total_1") }} as positives_1,
    {{ o.positives(layout.outcomes, "total_2") }} as positives_2,
    {{ o.level(layout.outcomes, "ranked.total_1 / ranked.n_1") }} as rate_1,
    {{ o.level(layout.outcomes, "ranked.total_2 / ranked.n_2") }} as rate_2,
    shared_strata,
    tied_strata,
    (pairs_of_sides * len(axes) * len(ranked.labels))::{{ size_type }} as paradox_count,
    pairs_of_sides > 1 as sibling_equivalent,
    len(axes) > 1 as separator_equivalent,
    len(ranked.labels) > 1 as statistic_equivalent,
    {{ o.difference(layout.outcomes, "overall") }} as overall_diff,
    {{ o.difference(layout.outcomes, "adjusted") }} as adjusted_diff,
    exp(log_overall) as p_overall,
    exp(log_adjusted) as p_adjusted,
    exp(log_p) as p_value,
    sparse,
    q_value,
    {{ m.grade() }} as evidence,
    {{ o.stored_total(layout.outcomes, "ranked.total_1", "n_1") }} as total_1,
    {{ o.stored_total(layout.outcomes, "ranked.total_2", "n_2") }} as total_2
from results.ranked_groups as ranked;

create view results.strata as
select
    group_id,
    {{ label_names | literal }}[label + 1] as label,
    getvariable('strata')[place] as stratum,
    {% for side in ["1", "2"] %}
    coalesce({{ layout.records }}_{{ side }}, 0)::bigint as n_{{ side }},
    {{ o.positives(layout.outcomes, "total_" ~ side) }} as positives_{{ side }},
    {{ o.level(layout.outcomes, "ranked.total_%s / nullif(ranked.n_%s, 0)" % (side, side)) }} as rate_{{ side }},
    {% endfor %}
    {{ o.stored_total(layout.outcomes, "total_1", "n_1") }} as total_1,
    {{ o.stored_total(layout.outcomes, "total_2", "n_2") }} as total_2,
    {{ o.stored_weight(layout, "ranked.n_1") }} as weight_1,
    {{ o.stored_weight(layout, "ranked.n_2") }} as weight_2
from results.ranked_strata as ranked
