-- Reads groups, group_strata, siblings and bounds. Turns each group so that side 1 has the higher
-- overall rate (on a tie, the lower adjusted one). Makes oriented, one row per group with its simplest
-- member, and the view oriented_strata.
{% macro turned(one, other) %}case when turn then {{ other }} else {{ one }} end{% endmacro %}
create table oriented as
with stated as (
    select
        coverage_1,
        coverage_2,
        sum(contexts) as pairs_of_sides,
        -- Lists compare element by element, so the least is the shortest context, then the first by
        -- name and value, then the first attribute. The two values just ride along.
        min([len(lower_bounds[1])::integer] || lower_bounds[1] || [cut::integer, value_1, value_2]) as member
    from bounds
    join siblings on coverage = parent
    group by coverage_1, coverage_2
),

described as (
    select
        groups.*,
        coalesce(nullif(overall_sign, 0), -adjusted_sign) < 0 as turn,
        pairs_of_sides,
        member[2:-4] as context,
        {{ layout.first_slots | literal }}[member[-3] + 1] as first_slot,
        first_slot + member[-2] as slot_1,
        first_slot + member[-1] as slot_2
    from groups
    join stated using (coverage_1, coverage_2)
)

select
    id,
    turn,
    {{ turned("one.coverage_id", "other.coverage_id") }} as coverage_1,
    {{ turned("other.coverage_id", "one.coverage_id") }} as coverage_2,
    context,
    {{ turned("slot_1", "slot_2") }} as slot_1,
    {{ turned("slot_2", "slot_1") }} as slot_2,
    cuts,
    labels,
    pairs_of_sides,
    overall_sign,
    adjusted_sign
from described
join bounds as one on one.coverage = described.coverage_1
join bounds as other on other.coverage = described.coverage_2;

create view oriented_strata as
select
    id,
    label,
    label = labels[1] as is_first_label,
    cut,
    value,
    {% for count in ["n", "p"] %}
    {{ turned(count ~ "_1", count ~ "_2") }} as {{ count }}_1,
    {{ turned(count ~ "_2", count ~ "_1") }} as {{ count }}_2,
    {% endfor %}
from group_strata
join oriented using (id)
