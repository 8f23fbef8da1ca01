-- Reads: frontier, frontier_axes, axes, hashed_cells. Makes: holdings, children. Changes: hashed_edges,
-- reached.
-- Adds the frontier's edges to hashed_edges, and the coverages not met before to reached.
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
where {{ m.value_in("key", layout.words) }} = value;
{% endif %}

create or replace table children as
-- Few holdings would be scanned by one thread, so the axes are then dealt out to several.
{% for word in layout.all_words %}
{% for part in range(parts) %}
select
    node,
    axis,
    {{ m.value_in("key", [word]) }}::{{ layout.value_type }} as value,
    {{ m.measures(layout) }},
    count(*)::integer as cells
from holdings
join hashed_cells using (cell)
join (select node, axis, shift, mask from frontier_axes join axes using (axis) where word = {{ word }} and axis % {{ parts }} = {{ part }})
    using (node)
group by all
{{ "union all" if not loop.last }}
{% endfor %}
{{ ";" if loop.last else "union all" }}
{% endfor %}

insert into hashed_edges
select parent, {{ level }}, axis, value, hash, {{ m.counts(layout) }}
from children
join (select node, hash as parent from frontier) using (node);

-- Coverages are told apart by closure here, so a collision leaves two rows with one hash.
-- The strata of sets are kept for that check alone, at a depth that the descent never gets to.
{% set unvisited = 255 %}
{% set depth_of_child = "case when axis < %d then %d else %d end" % (layout.attributes | length, level + 1, unvisited) %}
insert into reached
with unseen as (
    -- A new group's cells will be picked from its smallest parent.
    select arg_min(children.rowid, parent_cells) as edge
    from children
    anti join (select * from reached where depth < {{ unvisited }}) using (hash, {{ m.closure(layout) }})
    join (select node, cells as parent_cells from frontier) using (node)
    group by hash, {{ m.closure(layout) }}, {{ depth_of_child }}
)

select {{ depth_of_child }}, hash, {{ m.sums(layout) }}, {{ m.closure(layout) }}, cells, node, axis, value
from children
semi join unseen on unseen.edge = children.rowid
