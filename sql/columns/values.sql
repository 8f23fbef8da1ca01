-- Reads: the source.
-- Gives one row per column and value, with its records: the commonest values only.
-- A server's relation also comes with each column alone.
{% for column in columns %}
(
    select {{ loop.index0 }} as position, value, cast(sum(records) as bigint) as records
    from (
        select {{ r.raw(column) }} as value, sum({{ records }}) as records
        from {{ relation.alone[column.name] if relation.alone is defined else relation }}
        where {{ records }} > 0
        group by {{ d.name(column.name) }}
    ) as readings
    group by value
    order by records desc, value nulls last
    limit {{ most }}
){{ " union all" if not loop.last }}
{% endfor %}
