-- Reads: the source.
-- Gives one row: the rows that stand for any record, times their weights, and those records.
select coalesce(sum({{ rows }}), 0), coalesce(sum({{ records }}), 0) from {{ relation }} where {{ records }} > 0
