-- Reads: axes, coverages.
-- Gives one row: each axis's number of values, and a number above that of every live coverage.
select (select list(domain order by axis) from axes), coalesce(max(coverage), 0) + 1
from coverages
where is_live
