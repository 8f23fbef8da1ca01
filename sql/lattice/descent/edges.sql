-- Reads: hashed_edges, coverages. Makes: edges. Drops: hashed_edges, reached.
-- The same rows, with each coverage's number for its hash.
{% import "lattice/macros.sql" as m %}
create table edges as
select above.coverage as parent, depth, axis, value, below.coverage as child, {{ m.counts(layout) }}
from hashed_edges
join (select hash, coverage from coverages where is_side) as above on above.hash = parent
join (select hash, coverage from coverages) as below on below.hash = child;

drop table hashed_edges;
drop table reached
