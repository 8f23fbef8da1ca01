-- Reads: hashed_edges, reached. Changes: tallies.
-- Takes one more attribute into the tallies: each population so far stays as it is, or gains a condition
-- on it. An exhaustive search needs no count per depth.
{% import "lattice/macros.sql" as m %}
create or replace table tallies as
with steps as (
    select parent, child from hashed_edges where axis = {{ axis.id }} and n >= {{ support }}
    union all
    select hash, hash from reached
    where depth <= {{ side_depth }} and n >= {{ support }} and {{ m.shares(axis) }}
),

extended as (
    select child, depth + {{ 0 if exhaustive else 1 }}, members
    from steps
    join tallies on hash = parent
    where depth < {{ side_depth }}
)

select hash, depth::utinyint as depth, sum(members)::{{ layout.tally_type }} as members
from (select * from tallies union all select * from extended)
group by all
