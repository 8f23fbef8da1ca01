-- Reads: the source.
-- Gives a row for the reduced rows that are kept, and one for the dropped: their number, and their records.
select tag_0 >= 0, count(*), sum({{ counted }}) from {{ relation }} group by 1
