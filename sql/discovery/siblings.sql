-- Reads: groups, sides, coverages. Makes: siblings. Drops: profiles, candidates, near_strata, hits,
-- hit_strata.
-- One row per pair of coverages that has a group, and context coverage and attribute that yield that pair.
-- Each of its contexts is one pair of sides.
create table siblings as
with found as materialized (
    select distinct coverage_1, coverage_2 from groups
),

firsts as (
    select coverage_1, coverage_2, family, parent, axis, value as value_1
    from sides
    join found on child = coverage_1
),

both_sides as (
    select firsts.*, value as value_2
    from firsts
    join (select family, child, value from sides semi join found on child = coverage_2) as seconds
        on seconds.family = firsts.family and child = coverage_2
)

select both_sides.*, depth, contexts
from coverages
join both_sides on coverage = parent;

drop table profiles;
drop table candidates;
drop table near_strata;
drop table hits;
drop table hit_strata
