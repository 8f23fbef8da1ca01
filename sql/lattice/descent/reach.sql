-- Reads: children, frontier. Changes: reached.
-- Adds the coverages not met before. They are told apart by closure here, so a collision leaves two rows
-- with one hash. The strata of sets are kept for that check alone, at a depth that the descent never gets to.
{% import "lattice/macros.sql" as m %}
{% set unvisited = 255 %}
{% set depth_of_child = "case when axis < %d then %d else %d end"
    % (layout.attributes | length, level + 1, unvisited) %}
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
