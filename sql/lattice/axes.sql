-- Reads: cells, slots. Makes: axis_values, axes.
-- Makes axis_values, one row per value that an axis takes in the records, and axes, one row per attribute
-- or separator set with its place in the tag.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}
create table axis_values as
select attribute::smallint as axis, code::{{ layout.value_type }} as value, [slot] as slots, n
from slots
{% for axis in layout.sets %}
union all
select
    {{ axis.id }}::smallint,
    {{ m.combined(layout.members(axis)) }}::{{ layout.value_type }},
    [
        {% for member in layout.members(axis) %}
        ({{ packing.code_in(member, "tag") }} + {{ layout.first_slots[member.id] }})::integer,
        {% endfor %}
    ],
    sum(n)::bigint
from cells
group by all
{% endfor %};

create table axes as
select
    axis::smallint as axis,
    attributes,
    word::utinyint as word,
    shift::bigint as shift,
    mask::bigint as mask,
    compared,
    separator,
    domain
from (
    values
    {% for axis in layout.axes %}
    ({{ axis.id }}, {{ axis.attributes | literal }}, {{ axis.word }}, {{ axis.shift }}, {{ axis.mask }},
        {{ axis.compared | literal }}, {{ axis.separator | literal }}){{ "," if not loop.last }}
    {% endfor %}
) as placed (axis, attributes, word, shift, mask, compared, separator)
join (select axis, count(*) as domain from axis_values group by axis) using (axis)
