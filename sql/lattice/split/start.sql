-- Reads hashed_cells. Makes the tables that the descent fills, holding just the root so far.
{% import "lattice/macros.sql" as m %}

-- One row per coverage met, with the edge (source, cut, value) that first led to it.
create or replace table reached as
select
    0::utinyint as depth,
    {{ m.measures(layout) }},
    count(*)::integer as cells,
    0::integer as source,
    0::smallint as cut,
    0::{{ layout.value_type }} as value
from hashed_cells;

-- One row per coverage group, cut that its records differ in, and value.
create or replace table hashed_edges as
select coverage as parent, depth, cut, value, coverage as child, {{ m.counts(layout) }}
from reached
limit 0
