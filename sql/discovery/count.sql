-- Reads: pairs. Changes: pair_counts. Drops: pairs.
-- Adds a batch's comparisons, which go by its distinct pairs of coverages. A side with one member has one
-- context for each attribute, so a pair can repeat only if both have several.
{% import "lattice/macros.sql" as lattice %}
{% set may_repeat = lattice.both_have_several("coverage_1", "coverage_2") %}
insert into pair_counts
select {{ per_pair }} * ((select count(*) from pairs where not {{ may_repeat }}) + count(*))
from (
    -- The sum and the distance name two numbers, whichever comes first.
    select distinct (coverage_1::bigint + coverage_2) * {{ 2 ** 31 }} + abs(coverage_1 - coverage_2)
    from pairs
    where {{ may_repeat }}
);

drop table pairs
