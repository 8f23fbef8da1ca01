-- Reads: by_code. Makes: slots.
-- One row per attribute and value that the records have, numbered in the order of names and values, so
-- that no number depends on the order of the source's rows or columns. Gives the provisional codes of each
-- attribute that occur.
{% import "cells/macros.sql" as m %}
create table slots as
with counted as (
    select attribute, provisional, {{ m.folded(sums, witnesses) }} from by_code group by attribute, provisional
),

named as (
    select attribute, generate_subscripts(texts, 1) - 1 as provisional, unnest(texts) as value
    from (
        select unnest(range({{ listed | length }})) as attribute, unnest({{ listed | literal }}::varchar[][]) as texts
    )
)

select
    (row_number() over (order by attribute, provisional))::integer as slot,
    (row_number() over (partition by attribute order by provisional) - 1)::integer as code,
    {{ names | literal }}[attribute + 1] as name,
    *,
    -- The condition as it enters a group id.
    {{ m.token("name") }} || coalesce({{ m.token("value") }}, '-') as token
from counted
left join named using (attribute, provisional);

select list(provisional order by provisional) from slots group by attribute order by attribute
