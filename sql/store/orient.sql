-- Reads: members, groups, group_strata, siblings, closures, lower_slots, axes.
-- Makes: contexts, oriented, oriented_strata. Drops: edges.
-- Turns each group so that side 1 has the higher overall ratio (on a tie, the lower adjusted one).
-- oriented has one row per group, with its simplest member. Its side_1 and side_2 are numbers of
-- coverages, and its coverage_1 and coverage_2 their stored ids.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{% macro turned(one, other) %}case when turn then {{ other }} else {{ one }} end{% endmacro %}

-- One row per coverage that is some group's context, by its simplest member. The numbers put the fewest
-- conditions first, and then go by name and value.
create table contexts as
select
    coverage as parent,
    context,
    slots,
    -- Each member of a context's coverage group yields one pair of sides.
    members.contexts as pairs_of_sides
from members
join (
    select coverage, min(place) as context, arg_min(slots, place) as slots
    from (
        select coverage, slots, (row_number() over (order by len(slots), slots))::integer as place
        from lower_slots
        where is_context
    )
    group by coverage
) using (coverage);

create table oriented as
with stated as (
    select
        coverage_1,
        coverage_2,
        sum(pairs_of_sides) as pairs_of_sides,
        min(context) as context,
        arg_min(axis, context::bigint * {{ layout.axes | length }} + axis) as axis
    from siblings
    join (select * exclude (slots) from contexts) using (parent)
    group by coverage_1, coverage_2
),

described as (
    select *, coalesce(nullif(overall_sign, 0), -adjusted_sign) < 0 as turn, labels[1] as label
    from groups
    join stated using (coverage_1, coverage_2)
)

select
    id,
    turn,
    {{ turned("described.coverage_1", "described.coverage_2") }} as side_1,
    {{ turned("described.coverage_2", "described.coverage_1") }} as side_2,
    {{ turned("one.coverage_id", "other.coverage_id") }} as coverage_1,
    {{ turned("other.coverage_id", "one.coverage_id") }} as coverage_2,
    context,
    {% set one, other = m.side_slot(layout, "one"), m.side_slot(layout, "other") %}
    {{ turned(one, other) }} as slot_1,
    {{ turned(other, one) }} as slot_2,
    axes,
    labels,
    {{ turned("one.n", "other.n") }}::bigint as n_1,
    {{ turned("other.n", "one.n") }}::bigint as n_2,
    {% if layout.sampled %}
    {{ turned("one.rows", "other.rows") }}::bigint as rows_1,
    {{ turned("other.rows", "one.rows") }}::bigint as rows_2,
    {% endif %}
    {% set one, other = o.total(layout.outcomes, "one."), o.total(layout.outcomes, "other.") %}
    {{ turned(one, other) }}::{{ layout.total_type }} as total_1,
    {{ turned(other, one) }}::{{ layout.total_type }} as total_2,
    label,
    pairs_of_sides,
    overall_sign,
    adjusted_sign
from described
join closures as one on one.coverage = described.coverage_1
join closures as other on other.coverage = described.coverage_2
join (select axis, word, shift, mask from axes) using (axis);

create view oriented_strata as
select
    id,
    group_strata.label,
    is_first_label,
    axis,
    value,
    {% for column in ["coverage", "n", "total"] %}
    {{ turned("group_strata.%s_1" % column, "group_strata.%s_2" % column) }} as {{ column }}_1,
    {{ turned("group_strata.%s_2" % column, "group_strata.%s_1" % column) }} as {{ column }}_2,
    {% endfor %}
from group_strata
join (select id, turn from oriented) using (id);

drop table edges
