-- One row per paradox group that stands out from chance.
select
    group_id,
    context,
    attribute,
    value_1,
    value_2,
    separators[1] as separator,
    overall_diff,
    adjusted_diff,
    q_value
from {{ ref('paradox_groups') }}
where evidence = 'strong'
