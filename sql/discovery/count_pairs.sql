-- Reads: pairs_N.
-- Gives the number of distinct pairs in a batch. A side with one member has one context for each
-- attribute, so a pair can repeat only if both sides have several.
{% import "lattice/macros.sql" as lattice %}
{% set may_repeat = lattice.both_have_several("coverage_1", "coverage_2") %}
select
    (select count(*) from pairs_{{ batch }} where not {{ may_repeat }})
    + (select count(*) from (select distinct * from pairs_{{ batch }} where {{ may_repeat }}))
