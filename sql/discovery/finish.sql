-- Drops: listed_pairs, repeating_pairs, profiles, candidates, near_strata, hits, hit_strata.
drop table listed_pairs;
drop table repeating_pairs;
drop table profiles;
drop table candidates;
drop table near_strata;
drop table hits;
drop table hit_strata
