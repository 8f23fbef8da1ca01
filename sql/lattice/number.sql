-- Reads hashed_coverages, where different closures always have different rows. Makes the view coverages,
-- which names each row by a small integer, as those join faster. The number is odd where the group has
-- several members. Gives the number of rows that repeat another's hash.
create or replace view coverages as
select (2 * rowid + (populations > 1)::integer)::integer as coverage, coverage as hash, * exclude (coverage)
from hashed_coverages;

select count(*) - count(distinct coverage) from hashed_coverages
