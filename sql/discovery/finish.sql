-- Drops: profiles, screened, candidates, near_strata, hits, hit_strata, reach, promising.
drop table profiles;
drop table screened;
drop table candidates;
drop table near_strata;
drop table hits;
drop table hit_strata;
drop table if exists reach;
drop table if exists promising
