-- Reads: results.run.
-- Takes the queries of both views.
-- Gives the leading patterns, one row per best group, since equivalent separators and labels would repeat
-- it. Weak ones lead only where there are no others.
select rank, group_id, evidence, finding, p_value, q_value, contexts
from ({{ findings }})
join (
    select rank, max(contexts) as contexts
    from ({{ patterns }})
    where evidence <> 'weak' or (select strong + suggestive = 0 from {{ schema }}.run)
    group by rank
    order by rank
    limit {{ most }}
) using (rank)
order by rank
