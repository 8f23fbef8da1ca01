-- Reads: populations, coverages, axes. Makes: edges.
-- One row per coverage group, attribute that its records differ in, and value. Each population is offered
-- to the parents that lack one of its conditions. DuckDB stores an integer twice as fast as a smallint.
{% import "lattice/macros.sql" as m %}
{% set width = layout.attributes | length %}
create table edges as
with conditions as (
    select
        axis::integer as axis,
        shift + {{ width }} as shift,
        mask,
        1::bigint << axis as flag,
        ~((mask << (shift + {{ width }})) | flag) as others
    from axes
),

children as (
    select
        population & others as population,
        axis,
        ((population >> shift) & mask)::integer as value,
        child,
        {{ m.counts(layout) }}
    from populations
    join (select hash, coverage as child from coverages) using (hash)
    cross join conditions
    where populations.population & flag <> 0
)

select parent, axis, value, child, {{ m.counts(layout) }}
from children
join (select population, coverage as parent from coverages where is_side) using (population)
where child <> parent
