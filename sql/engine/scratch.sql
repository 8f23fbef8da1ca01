-- Reads the catalog. Gives one row per scratch table or view: which of the two it is, and its name.
select 'table', table_name from duckdb_tables() where database_name = 'memory' and schema_name = 'main'
union all
select 'view', view_name from duckdb_views() where database_name = 'memory' and schema_name = 'main' and not internal
