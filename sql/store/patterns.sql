{# Reads: results.paradox_groups.
   Gives one row per compared values (either way round), separator and label, with the best of its groups. #}
with stated as (
    select * exclude (labels), unnest(labels) as label
    from (
        select rank, evidence, attribute, value_1, value_2, labels, unnest(separators) as separator
        from {{ groups }}
    )
),

folded as (
    select
        separator,
        label,
        min(rank) as rank,
        count(*) as contexts,
        count(*) filter (evidence = 'strong') as strong_contexts
    from stated
    -- least() and greatest() skip a missing value, which then matches no pair of real values.
    group by attribute, least(value_1, value_2), greatest(value_1, value_2), separator, label
)

select attribute, value_1, value_2, separator, label, contexts, strong_contexts, group_id, rank, evidence
from folded
join {{ groups }} using (rank)
