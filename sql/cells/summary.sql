-- Reads slots and cells. Gives one row per attribute: its number of values, the positives of each
-- label, whether it decides each label, and a digest of all cells that no DuckDB version changes.
select
    count(*),
    [{% for label in labels %}sum(p{{ loop.index0 }}), {% endfor %}],
    [{% for label in labels %}bool_and(p{{ loop.index0 }} in (0, n)), {% endfor %}],
    md5(concat(
        (select string_agg(token, '' order by slot) from slots),
        (select bit_xor(md5_number_lower(concat_ws(',', *columns(*)))) from cells)
    ))
from slots
group by attribute
order by attribute
