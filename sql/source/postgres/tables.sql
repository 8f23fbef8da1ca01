-- Reads: pg_catalog.pg_class, pg_catalog.pg_namespace.
-- Gives one row per table or view, whether the search path finds it without its schema, and whether it is stored.
select nspname::text, relname::text, pg_table_is_visible(tables.oid), relkind in ('r', 'p', 'm')
from pg_catalog.pg_class as tables
join pg_catalog.pg_namespace as schemas on schemas.oid = relnamespace
where relkind in ('r', 'p', 'v', 'm', 'f') and nspname not in ('pg_catalog', 'information_schema')
order by 1, 2
