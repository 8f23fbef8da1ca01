-- Reads: reached. Makes: hashed_coverages. Drops: frontier, frontier_axes, holdings, children.
-- One row per coverage group. It has one member alone if its shallowest is its closure.
{% import "lattice/macros.sql" as m %}
create or replace view hashed_coverages as
select *, depth < {{ m.shared_attributes(layout) }} as several
from (select hash, min(depth) as depth, {{ m.sums(layout) }}, {{ m.closure(layout) }} from reached group by all);

drop table frontier;
drop table frontier_axes;
drop table if exists holdings;
drop table if exists children
