-- Reads a batch's pairs. Gives the number of distinct ones.
select count(*) from (select distinct * from pairs_{{ batch }})
