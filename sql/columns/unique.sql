-- Reads: the source.
-- Gives one row: whether no two records share a value of a column.
select count(distinct {{ d.name(column.name) }}) = sum({{ records }})
from {{ relation }}
where {{ records }} > 0 and {{ d.name(column.name) }} is not null
