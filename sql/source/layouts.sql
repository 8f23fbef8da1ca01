-- Gives one row per Parquet file: a number that files with the same columns and types share, and the
-- names of its INT96 columns.
select
    file_name,
    sum(hash(name, type, converted_type, logical_type)),
    coalesce(list(lower(name)) filter (type = 'INT96'), [])
from parquet_schema({{ files | literal }})
group by file_name
