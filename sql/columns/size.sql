-- Reads: the source.
-- Gives one row: the rows that stand for any record, times their weights; those records; and the rows as
-- they are stored.
select coalesce(sum({{ rows }}), 0), coalesce(sum({{ records }}), 0), count(*)
from {{ relation }}
where {{ records }} > 0
