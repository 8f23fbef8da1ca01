-- Reads a batch's pairs. Gives the number of distinct ones. A side with one member has one context for
-- each attribute, so a pair can repeat only if both numbers are odd (see lattice/number.sql).
select
    (select count(*) from pairs_{{ batch }} where coverage_1 & coverage_2 & 1 = 0)
    + (select count(*) from (select distinct * from pairs_{{ batch }} where coverage_1 & coverage_2 & 1 = 1))
