-- Reads: sides. Makes: pairs_N. Drops: pairs_N.
-- Makes this batch's pairs: one row per two siblings, as their coverages. A pair's batch follows from its
-- first coverage, so a pair that several contexts yield repeats only within it.
{% import "lattice/macros.sql" as lattice %}
{% if batch %}
drop table pairs_{{ batch - 1 }};
{% endif %}

create table pairs_{{ batch }} as
select one.child as coverage_1, other.child as coverage_2
from sides as other
join (select * from sides where {{ lattice.share_of("child", batches) }} = {{ batch }}) as one using (family)
where one.child < other.child
