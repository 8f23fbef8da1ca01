-- Reads the catalog. Gives one row per table or view of a schema: its name and type, and whether it is ours.
select lower(name), type, comment is not distinct from {{ mark | literal }}
from (
    select database_name, schema_name, table_name as name, 'table' as type, comment from duckdb_tables()
    union all
    select database_name, schema_name, view_name, 'view', comment from duckdb_views()
)
where database_name = {{ catalog | literal }} and lower(schema_name) = lower({{ schema | literal }})
