-- Reads: results.paradox_groups.
-- Gives the ids of the groups to show, in order: first the best sound one for each attribute and separator. One
-- is unsound if it rests on a single stratum, is sparse, or uses one of the `doubted` columns.
with judged as (
    select
        group_id,
        rank,
        evidence,
        attribute,
        separators[1] as separator,
        shared_strata < 2 or sparse
            or list_has_any([attribute] || separator || map_keys(context), {{ doubted | literal }}::varchar[])
            as unsound
    from {{ schema }}.paradox_groups
)

select group_id
from judged
order by
    unsound,
    evidence = 'weak',
    row_number() over (partition by unsound, attribute, separator order by rank) > 1,
    rank
limit {{ most }}
