-- Reads: ranked_splits, siblings, contexts, closures, axes, oriented, evidence. Makes: linked_splits.
-- Changes: results.splits.
-- Gives each split the paradox group that has its sides, separator and label.
{% import "store/macros.sql" as m %}
{% set one, other = m.side_slot(layout, "one"), m.side_slot(layout, "other") %}
create table linked_splits as
-- One row per two values with no context that are the sides of some group, either way round.
with whole_table_pairs as (
    select
        unnest([coverage_1, coverage_2]) as side_1,
        unnest([coverage_2, coverage_1]) as side_2,
        unnest([{{ one }}, {{ other }}]) as slot_1,
        unnest([{{ other }}, {{ one }}]) as slot_2
    from closures as other
    join (
        closures as one
        join (select * from siblings semi join (select parent from contexts where len(slots) = 0) using (parent))
            on one.coverage = coverage_1
    ) on other.coverage = coverage_2
    join axes using (axis)
)

select split_id, group_id
from ranked_splits
join (
    select * exclude (labels), unnest(labels) as label
    from (
        select group_id, slot_1, slot_2, labels, unnest(axes) as separator
        from evidence
        join (
            select id, labels, axes, pairs.* from oriented join whole_table_pairs as pairs using (side_1, side_2)
        ) using (id)
    )
) as found
    on found.label = ranked_splits.label and found.separator = ranked_splits.separator
    and slot_1 = side_1 and slot_2 = side_2;

update results.splits
set group_id = linked_splits.group_id
from linked_splits
where splits.split_id = linked_splits.split_id
