-- Reads: evidence, pair_counts, contexts, oriented, slots. Makes: results.ranked_groups.
-- One row per group, graded, in the order of their ranks.
{% import "store/macros.sql" as m %}
{{ m.dictionary("names", "values") }}
set variable comparisons = (select sum(comparisons)::bigint from pair_counts);

create table results.ranked_groups as
-- Benjamini-Hochberg: the least bound at this rank or a later one. Only a bound under 1 can be that.
with bounded as (
    select rank, bound
    from (select rank, log_p + ln(getvariable('comparisons') / rank) as bound from evidence where not sparse)
    where bound < 0
),

adjusted_ranks as (
    select rank, exp(min(bound) over (order by rank desc rows unbounded preceding)) as q
    from (select rank from evidence where rank <= (select max(rank) from bounded))
    left join bounded using (rank)
),

-- Making a map is slow, and many groups share a context.
decoded as (
    select context, {{ m.population("slots") }} as conditions
    from (select context, slots from contexts semi join oriented using (context))
),

graded as (
    select * exclude (q, tail_adjusted), coalesce(q, 1) as q_value
    from evidence
    left join adjusted_ranks using (rank)
)

select * exclude (id, turn, side_1, side_2, context, overall_sign, adjusted_sign)
from oriented
join graded using (id)
join decoded using (context)
order by rank
