-- Reads: groups, sides. Makes: siblings. Drops: listed_pairs, repeating_pairs, profiles, candidates, near_strata, hits,
-- hit_strata.
-- One row per pair of coverages that has a group, and context coverage and attribute that yield that pair.
--
create table siblings as
with found as materialized (
    select distinct coverage_1, coverage_2 from groups
),

firsts as (
    select coverage_1, coverage_2, family, parent, depth, axis, value as value_1
    from sides
    join found on child = coverage_1
),

seconds as (
    select family, child, value from sides semi join found on child = coverage_2
)

select firsts.*, value as value_2
from firsts
join seconds on seconds.family = firsts.family and child = coverage_2;

drop table listed_pairs;
drop table repeating_pairs;
drop table profiles;
drop table candidates;
drop table near_strata;
drop table hits;
drop table hit_strata
