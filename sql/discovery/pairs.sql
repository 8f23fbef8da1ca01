-- Reads: sides. Makes: pairs_N. Drops: pairs_N.
-- Makes this batch's pairs: one row per two siblings, as their coverages. A pair's batch follows from its
-- first coverage, so a pair that several contexts yield repeats only within it.
{% import "lattice/macros.sql" as lattice %}
{% if batch %}
drop table pairs_{{ batch - 1 }};
{% endif %}

create table pairs_{{ batch }} as
{% if batches == 1 %}
-- Half of a two-valued attribute's sides can be left out of each half of the join.
select least(one.child, other.child) as coverage_1, greatest(one.child, other.child) as coverage_2
from (select * from sides where value > 0) as other
join (select * from sides where value < {{ layout.axes | map(attribute="size") | list | literal }}[axis + 1] - 1) as one using (family)
where one.value < other.value
{% else %}
select one.child as coverage_1, other.child as coverage_2
from sides as other
join (select * from sides where {{ lattice.share_of("child", batches) }} = {{ batch }}) as one using (family)
where one.child < other.child
{% endif %}
