-- Reads: edges, coverages. Changes: tallies.
-- Takes one more attribute into the tallies: each population so far stays as it is, or gains a condition
-- on it. An exhaustive search needs no count per depth.
{% import "lattice/macros.sql" as m %}
create or replace table tallies as
with steps as (
    select parent, child from edges where axis = {{ axis.id }} and {{ layout.records }} >= {{ support }}
    union all
    select coverage, coverage from coverages where is_side and {{ m.shares(axis) }}
),

extended as (
    select child, depth + {{ 0 if exhaustive else 1 }}, populations
    from steps
    join tallies on coverage = parent
    where depth < {{ side_depth }}
)

select coverage, depth::utinyint as depth, sum(populations)::{{ layout.tally_type }} as populations
from (select * from tallies union all select * from extended)
group by all
