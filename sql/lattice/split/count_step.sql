-- Reads tallies, hashed_edges and reached, and takes one more attribute into tallies: each population so
-- far stays as it is, or gains a condition on it. An exhaustive search needs no count per depth.
{% import "lattice/macros.sql" as m %}
create or replace table tallies as
with steps as (
    select parent, child from hashed_edges where cut = {{ cut.id }} and n >= {{ support }}
    union all
    select coverage, coverage from reached
    where depth <= {{ side_depth }} and n >= {{ support }} and {{ m.shares(cut) }}
),

extended as (
    select child, depth + {{ 0 if exhaustive else 1 }}, members
    from steps
    join tallies on coverage = parent
    where depth < {{ side_depth }}
)

select coverage, depth::utinyint as depth, sum(members)::{{ layout.tally_type }} as members
from (select * from tallies union all select * from extended)
group by all
