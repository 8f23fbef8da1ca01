-- Reads: the source.
-- Gives one row: whether no two rows share a value of a column, whatever they weigh.
select count(distinct {{ d.name(column.name) }}) = sum({{ copies }})
from {{ relation }}
