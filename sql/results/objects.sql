-- Reads the catalog. Gives one row per table or view: its schema, name and type, and whether it is ours.
select schema_name, table_name, 'table', comment is not distinct from {{ mark | literal }}
from duckdb_tables()
where database_name = {{ catalog | literal }}
union all
select schema_name, view_name, 'view', comment is not distinct from {{ mark | literal }}
from duckdb_views()
where database_name = {{ catalog | literal }}
