-- Reads: the source.
-- Gives one row per part and combination of its values, from cells that stay on a server. A part is a
-- grouping set, given as the bits of the tag that it keeps. Joining those does what GROUPING SETS would,
-- with one narrow tag and one plan however many sets there are.
{% import "cells/macros.sql" as m %}
select /*+ broadcast(parts) */
    part,
    {% for witness in witnesses %}
    {{ witness.fold }}({{ witness.name }}) as {{ witness.name }},
    {% endfor %}
    {% for column in sums %}
    cast(sum({{ column.name }}) as {{ m.portable(column.type) }}) as {{ column.name }},
    {% endfor %}
    {% if seed is not none %}
    bit_xor(hash) as hash,
    {% endif %}
    {% for tag in tags %}
    {% if seed is not none %}
    bit_or({{ tag }}) as any_{{ loop.index0 }},
    {% endif %}
    bit_and({{ tag }}) as {{ tag }}{{ "," if not loop.last }}
    {% endfor %}
from (
    -- The offset keeps the hash before the join, where it is computed once for a cell.
    select *{{ ", %s as hash" % d.hash(tags, seed) if seed is not none }}
    from {{ relation }}
    where tag_0 >= 0
    offset 0
) as hashed
cross join (
    values
    {% for masks in parts %}
    ({{ loop.index0 }}{% for mask in masks %}, cast({{ mask }} as bigint){% endfor %}){{ "," if not loop.last }}
    {% endfor %}
) as parts (part{% for tag in tags %}, mask_{{ loop.index0 }}{% endfor %})
group by part{% for tag in tags %}, hashed.{{ tag }} & mask_{{ loop.index0 }}{% endfor %}
