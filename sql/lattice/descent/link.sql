-- Reads: children, frontier. Changes: hashed_edges.
-- Adds the frontier's edges.
{% import "lattice/macros.sql" as m %}
insert into hashed_edges
select parent, {{ level }}, axis, value, hash, {{ m.counts(layout) }}
from children
join (select node, hash as parent from frontier) using (node)
