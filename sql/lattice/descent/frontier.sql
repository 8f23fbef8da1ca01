-- Reads: reached, axes, hashed_edges. Makes: frontier, frontier_axes.
-- Makes frontier, one row per coverage group to split at this depth, and frontier_axes, one row per way to
-- split it. Gives the number of groups and of cell visits to come.
{% import "lattice/macros.sql" as m %}
{% set last = level == side_depth %}
create or replace table frontier as
select rowid::integer as node, *
from reached
where depth = {{ level }} and {{ layout.records }} >= {{ support }}
    {% if last and level > 0 %}
    -- The deepest groups are split only for their strata, so only sides need it.
    and hash in (select child from hashed_edges semi join (select axis from axes where compared) using (axis))
    {% endif %};

create or replace table frontier_axes as
select node, axes.axis, cells
from frontier
cross join axes
-- A closure says nothing about sets, so they split every group, even into one part.
where (len(attributes) > 1 or not {{ m.is_shared(layout) }}){{ " and separator" if last }};

select (select count(*) from frontier), (select coalesce(sum(cells), 0) from frontier_axes)
