-- Reads: the source.
-- Gives one row for a column of sampling weights: the first value that is no finite number from 0, the rows
-- that have 0 or none, and the largest.
select
    min(case
        when x < 0 or x > 1e300 then written
        when x is null and nulled is null and not {{ r.among("lower(written)", markers) }} then written
    end),
    coalesce(sum(case when x > 0 then 0 else copies end), 0),
    max(x)
from (
    select {{ reading }} as x, {{ nulled }} as nulled, {{ r.trimmed(column) }} as written, {{ copies }} as copies
    from {{ relation }}
) as readings
