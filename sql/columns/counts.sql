-- Reads: the source.
-- Gives one row for a column of counts: the first value that is no whole number from 0 (or up to `most`),
-- the number of rows that have no value, and the total.
select
    min(case
        when x < 0 or {{ d.is_not_whole("x") }} {{ "or x > most" if most }} then written
        when x is null and nulled is null and not {{ r.among("lower(written)", markers) }} then written
    end),
    coalesce(sum(case when x is null then copies end), 0),
    coalesce(sum(x * copies), 0)
from (
    select
        {{ reading }} as x,
        {{ nulled }} as nulled,
        {{ r.trimmed(column) }} as written,
        {{ most or "null" }} as most,
        {{ rows }} as copies
    from {{ relation }}
) as readings
