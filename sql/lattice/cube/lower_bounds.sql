-- Reads: populations, wanted, coverages, axes. Makes: lower_bounds. Drops: populations.
-- One row per minimal member of a wanted coverage group, as the set of attributes that it has a condition
-- on.
{% import "lattice/macros.sql" as m %}
create table lower_bounds as
with described as materialized (
    select coverage, hash, all_0, any_0, population, several from coverages semi join wanted using (coverage)
),

members as materialized (
    select named.coverage, differing, population & {{ m.bits(layout.attributes) }} as conditions
    from populations
    join (select coverage, hash, xor(all_0, any_0) as differing from described where several)
        as named using (hash)
    where bit_count(population & {{ m.bits(layout.attributes) }}) <= {{ side_depth }}
),

-- A member that is another member with one more condition is not minimal.
extended as (
    select coverage, conditions | (1::bigint << axis) as conditions
    from members
    cross join axes
    where members.conditions & (1::bigint << axis) = 0 and (differing >> shift) & mask = 0
)

select coverage, conditions from members anti join extended using (coverage, conditions)
union all
select coverage, population & {{ m.bits(layout.attributes) }} from described where not several;

drop table populations
