-- Reads sides. Makes pairs: one row per distinct pair of coverages in this batch. Gives their number.
-- A pair's batch follows from its first coverage, so no pair is met twice.
create or replace table pairs as
select distinct one.child as coverage_1, other.child as coverage_2
from sides as other
join (select * from sides where child % {{ batches }} = {{ batch }}) as one using (parent, cut)
where one.child < other.child
