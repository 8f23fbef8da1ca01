-- Reads: reduced. Makes: slots, cells. Drops: reduced.
-- Makes slots, one row per attribute and value, and cells, one row per combination of values with each
-- value as its code. Both are numbered in the order of names and values, so no number depends on the order
-- of the source's rows or columns.
{% set width = attributes | length %}
create table slots as
with counted as (
    select
        attribute,
        value,
        {% for column in sums %}
        sum({{ column.name }})::{{ column.type }} as {{ column.name }},
        {% endfor %}
        {% for witness in witnesses %}
        {{ witness.fold }}({{ witness.name }}) as {{ witness.name }},
        {% endfor %}
    from (
        select
            unnest(range({{ width }})) as attribute,
            unnest([{% for a in range(width) %}v{{ a }}, {% endfor %}]) as value,
            {{ (sums + witnesses) | map(attribute="name") | join(", ") }}
        from reduced
        where kept
    )
    group by all
)

select
    (row_number() over (order by attribute, value nulls last))::integer as slot,
    (row_number() over (partition by attribute order by value nulls last) - 1)::integer as code,
    {{ attributes | literal }}[attribute + 1] as name,
    *,
    -- The condition as it enters a group id.
    strlen(name) || ':' || name || coalesce(strlen(value) || ':' || value, '-') as token
from counted;

create table cells as
select
    row_number() over (order by {% for a in range(width) %}s{{ a }}.code{{ ", " if not loop.last }}{% endfor %}) as cell,
    {% for a in range(width) %}
    s{{ a }}.code as a{{ a }},
    {% endfor %}
    {% for column in sums %}
    {{ column.name }}::{{ column.type }} as {{ column.name }},
    {% endfor %}
from (select * from reduced where kept)
{% for a in range(width) %}
join (select value, code from slots where attribute = {{ a }}) as s{{ a }} on v{{ a }} is not distinct from s{{ a }}.value
{% endfor %}
;

drop table reduced
