-- Reads: pg_catalog.pg_attribute, pg_catalog.pg_type, the source.
-- Gives one row per column, with the name and the category of the type beneath any domains.
with recursive typed as (
    {% if names is none %}
    select attnum, attname, atttypid as type_id
    from pg_catalog.pg_attribute
    where attrelid = {{ relation | literal }}::regclass and attnum > 0 and not attisdropped
    {% else %}
    -- No catalog knows a query's columns, but a row of NULLs has their types.
    select listed.attnum, listed.attname, listed.type_id
    from (select 1) as one
    left join (select * from {{ relation }} limit 0) as nulls on true
    cross join unnest(
        array{{ names | literal }}::text[],
        array[
            {% for name in names %}
            pg_typeof(nulls.{{ name | identifier }})::oid{{ "," if not loop.last }}
            {% endfor %}
        ]
    ) with ordinality as listed (attname, type_id, attnum)
    {% endif %}
    union all
    select attnum, attname, typbasetype from typed join pg_catalog.pg_type on oid = type_id where typtype = 'd'
)

select attname::text, typname::text, typcategory::text
from typed
join pg_catalog.pg_type on oid = type_id
where typtype <> 'd'
order by attnum
