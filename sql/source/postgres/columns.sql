-- Reads: pg_catalog.pg_attribute, pg_catalog.pg_type.
-- Gives one row per column of a table, with the name and the category of the type beneath any domains.
with recursive typed as (
    select attnum, attname, atttypid as type_id
    from pg_catalog.pg_attribute
    where attrelid = {{ table | literal }}::regclass and attnum > 0 and not attisdropped
    union all
    select attnum, attname, typbasetype from typed join pg_catalog.pg_type on oid = type_id where typtype = 'd'
)

select attname::text, typname::text, typcategory::text
from typed
join pg_catalog.pg_type on oid = type_id
where typtype <> 'd'
order by attnum
