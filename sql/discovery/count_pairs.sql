-- Reads a batch's pairs. Gives the number of distinct ones.
select count(*) from (select distinct coverage_1::bigint << 32 | coverage_2 from pairs_{{ batch }})
