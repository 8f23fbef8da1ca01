-- Reads: reached. Makes: tallies.
-- One row per coverage group and number of conditions, with the count of its members among the attributes
-- taken so far. With none taken, the root is the only population.
{% import "lattice/macros.sql" as m %}
create or replace table tallies as
select hash, depth, 1::{{ layout.tally_type }} as members
from reached
where depth = 0 and n >= {{ support }}
