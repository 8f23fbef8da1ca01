-- Reads: contexts, oriented, pair_counts. Changes: evidence, oriented.
-- For --min-evidence: drops the groups that have a context and less evidence. It adds the q-values first,
-- since they depend on the ranks, which then close up.
{% import "store/macros.sql" as m %}
create or replace table evidence as
select * replace (row_number() over (order by rank) as rank)
from ({{ m.with_q_values() }})
where {{ m.grade() }} in ('strong', {{ min_evidence | literal }})
    or id in (select id from oriented join contexts using (context) where len(slots) = 0);

delete from oriented where id not in (select id from evidence)
