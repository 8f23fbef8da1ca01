-- Reads: doubted_splits, largest_gaps, slots.
-- Gives one row per contrast and label that needs a fit with all other columns held.
select contrasts.*, one.value, other.value
from (
    select label, attribute, side_1, side_2 from doubted_splits where evidence = 'strong' and caveat is null
    union
    select label, attribute, side_1, side_2 from largest_gaps
) as contrasts
left join slots as one on one.slot = side_1
left join slots as other on other.slot = side_2
order by all
