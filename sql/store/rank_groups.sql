-- Reads: evidence, pair_counts, contexts, oriented, slots. Makes: results.ranked_groups.
-- One row per group, graded, in the order of their ranks.
{% import "store/macros.sql" as m %}
{{ m.dictionary("conditions") }}

create table results.ranked_groups as
-- Making a map is slow, and many groups share a context.
with decoded as (
    select context, {{ m.population("slots") }} as conditions
    from (select context, slots from contexts semi join oriented using (context))
),

graded as (
    select * exclude (tail_adjusted)
    {% if min_evidence == "weak" %}
    from ({{ m.with_q_values() }})
    {% else %}
    from evidence
    {% endif %}
)

select * exclude (id, turn, side_1, side_2, context, overall_sign, adjusted_sign)
from oriented
join graded using (id)
join decoded using (context)
order by rank
