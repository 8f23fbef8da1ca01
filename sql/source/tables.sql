-- Reads: information_schema.tables.
-- Gives one row per table or view, those that a bare name finds first.
select
    table_catalog,
    table_schema,
    table_name,
    table_type <> 'VIEW' as stored,
    path,
    case
        when table_catalog = 'temp' then 0
        when in_search_path(table_catalog, table_schema)
            then list_position(current_schemas(true)[2:], table_schema)
    end as precedence,
    table_catalog = {{ "current_database()" if catalog is none else catalog | literal }} as at_home
from information_schema.tables
join duckdb_databases() on database_name = table_catalog
{% if catalog is not none %}
where at_home
{% endif %}
order by precedence nulls last, not at_home, table_catalog, table_schema, table_name
