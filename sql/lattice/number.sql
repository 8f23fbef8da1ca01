-- Reads: hashed_coverages. Makes: coverages.
-- Names each coverage by a small integer, as those join faster. Different closures always have different
-- rows, so the number of rows that repeat another's hash, which this gives, counts collisions.
{% import "lattice/macros.sql" as m %}
create or replace view coverages as
select {{ m.number("rowid", "several") }} as coverage, depth <= {{ side_depth }} and n >= {{ support }} as is_side, *
from hashed_coverages;

select count(*) - count(distinct hash) from hashed_coverages
