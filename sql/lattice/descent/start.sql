-- Reads: hashed_cells. Makes: reached, hashed_edges.
-- Makes the tables that the descent fills, holding just the root so far.
{% import "lattice/macros.sql" as m %}

-- One row per coverage met, with the edge (source, axis, value) that first led to it.
create or replace table reached as
select
    0::utinyint as depth,
    {{ m.measures(layout) }},
    count(*)::integer as cells,
    0::integer as source,
    0::smallint as axis,
    0::{{ layout.value_type }} as value
from hashed_cells;

-- One row per coverage group, axis that its records differ in, and value.
create or replace table hashed_edges as
select hash as parent, depth, axis, value, hash as child, {{ m.counts(layout) }}
from reached
limit 0
