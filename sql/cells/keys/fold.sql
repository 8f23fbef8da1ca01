-- Reads: the source.
-- Gives one row per value of a key, attribute and provisional code, from rows that are reduced by that key too.
{% import "cells/macros.sql" as m %}
select /*+ broadcast(fields) */
    unit_0 as unit,
    attribute,
    {{ m.joined_code("tag", range(fields[-1].word + 1)) }} as provisional,
    {% for witness in witnesses %}
    {{ witness.fold }}({{ witness.name }}) as {{ witness.name }},
    {% endfor %}
    {% for column in sums %}
    cast(sum({{ column.name }}) as {{ m.portable(column.type) }}) as {{ column.name }}{{ "," if not loop.last }}
    {% endfor %}
from ({{ reduced }}) as by_unit
cross join (
    values
    {% for field in fields %}
    ({{ loop.index0 }}, {{ field.word }}, {{ field.shift }}, {{ field.mask }}){{ "," if not loop.last }}
    {% endfor %}
) as fields (attribute, word, shift, mask)
where tag_0 >= 0
group by 1, 2, 3
