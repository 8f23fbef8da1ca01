-- Reads: coverages. Makes: tallies.
-- One row per coverage group and number of conditions, with the count of its members among the attributes
-- taken so far. With none taken, the root is the only population.
create or replace table tallies as
select coverage, depth, 1::{{ layout.tally_type }} as populations
from coverages
where depth = 0 and is_side
