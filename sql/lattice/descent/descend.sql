-- Reads: frontier, frontier_axes, axes, hashed_cells. Makes: holdings, children.
-- children has one row per frontier group, axis that its records differ in, and value.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}

-- One row per frontier group and cell in it, picked from the cells of the group that led to it.
create or replace table holdings as
{% if level == 0 %}
select 0::integer as node, cell from hashed_cells;
{% else %}
select frontier.node, cell
from holdings
join hashed_cells using (cell)
join (select node, source, value, word, shift, mask from frontier join axes using (axis)) as frontier
    on frontier.source = holdings.node
where {{ packing.joined_code("tag", layout.words) }} = value;
{% endif %}

create or replace table children as
-- Few holdings would be scanned by one thread, so the axes are then dealt out to several.
{% for word in layout.all_words %}
{% for part in range(parts) %}
select
    node,
    axis,
    {{ packing.joined_code("tag", [word]) }}::{{ layout.value_type }} as value,
    {{ m.measures(layout) }},
    count(*)::integer as cells
from holdings
join hashed_cells using (cell)
join (select node, axis, shift, mask from frontier_axes join axes using (axis)
    where word = {{ word }} and axis % {{ parts }} = {{ part }})
    using (node)
group by all
{{ "union all" if not loop.last }}
{% endfor %}
{{ "union all" if not loop.last }}
{% endfor %}
