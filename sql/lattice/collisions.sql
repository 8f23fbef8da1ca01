-- Reads coverages, where different closures always have different rows.
-- Gives the number of rows that repeat another's hash.
select count(*) - count(distinct coverage) from coverages
