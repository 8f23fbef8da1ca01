-- Reads: reduced. Makes: slots.
-- One row per attribute and value that the records have, numbered in the order of names and values, so
-- that no number depends on the order of the source's rows or columns. Gives the provisional codes of each
-- attribute that occur. Neighbouring fields are added up together first, as that leaves few rows.
-- Where a server has `folded` them so already, each chunk has its own part of the rows.
{% import "cells/macros.sql" as m %}
{% macro folds() %}
    {{ m.added(sums) }}
    {% for witness in witnesses %}
        {{ witness.fold }}({{ witness.name }}) as {{ witness.name }},
    {% endfor %}
{% endmacro %}
create table slots as
with spread as (
    {% for chunk in chunks %}
    {% set word = fields[chunk[0]].word %}
    select
        unnest({{ chunk | literal }}) as attribute,
        unnest([{% for a in chunk %}{{ m.code_in(fields[a]) }}, {% endfor %}]) as provisional,
        * exclude (key_{{ word }})
    from (
        select
            key_{{ word }} & (0{% for a in chunk %} + {{ fields[a].mask * 2 ** fields[a].shift }}{% endfor %})
                as key_{{ word }},
            {{ folds() }}
        from reduced
        where reduced.key_{{ word }} >= 0{{ " and part = %d" % loop.index0 if folded }}

        group by 1
    )
    {{ "union all" if not loop.last }}
    {% endfor %}
),

counted as (
    select attribute, provisional, {{ folds() }} from spread group by attribute, provisional
),

named as (
    select
        unnest({{ listed | map(attribute=0) | list | literal }}) as attribute,
        unnest({{ listed | map(attribute=1) | list | literal }}) as provisional,
        unnest({{ listed | map(attribute=2) | list | literal }}::varchar[]) as value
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
