-- Reads populations and wanted. Makes lower_bounds: one row per minimal member of a wanted
-- coverage group, as the set of attributes that it has a condition on.
{% import "lattice/macros.sql" as m %}
create table lower_bounds as
with members as materialized (
    select named.coverage, differing, population & {{ m.bits(layout.attributes) }} as conditions
    from populations
    join (select coverage, hash, xor(all_0, any_0) as differing from coverages semi join wanted using (coverage))
        as named on hash = populations.coverage
    where bit_count(population & {{ m.bits(layout.attributes) }}) <= {{ side_depth }}
),

-- A member that is another member with one more condition is not minimal.
extended as (
    select coverage, conditions | (1::bigint << cut) as conditions
    from members
    cross join cuts
    where members.conditions & (1::bigint << cut) = 0 and (differing >> shift) & mask = 0
)

select coverage, conditions from members anti join extended using (coverage, conditions);

drop table populations
