-- Reads the catalog. Gives one row per table or view of a schema: its name, type, comment and definition.
select lower(name), type, comment, sql
from (
    select database_name, schema_name, table_name as name, 'table' as type, comment, sql from duckdb_tables()
    union all
    select database_name, schema_name, view_name, 'view', comment, sql from duckdb_views()
)
where database_name = {{ catalog | literal }} and lower(schema_name) = lower({{ schema | literal }})
