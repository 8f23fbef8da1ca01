-- Reads: graded_splits, whole_table_pairs, oriented, evidence. Changes: results.splits.
-- Gives each split the paradox group that has its sides, separator and label.
update results.splits
set group_id = linked.group_id
from (
    select split_id, group_id
    from graded_splits
    join (
        select * exclude (labels), unnest(labels) as label
        from (
            select group_id, slot_1, slot_2, labels, unnest(axes) as separator
            from evidence
            join (select id, labels, axes, pairs.* from oriented join whole_table_pairs as pairs using (side_1, side_2)) using (id)
        )
    ) as found
        on found.label = graded_splits.label and found.separator = graded_splits.separator
        and slot_1 = side_1 and slot_2 = side_2
) as linked
where splits.split_id = linked.split_id
