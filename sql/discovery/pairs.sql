-- Reads: sides. Makes: pairs.
-- One row per two sides of a family, in this batch. Several families can yield the same two coverages.
{% import "lattice/macros.sql" as lattice %}
create table pairs as
select one.child as coverage_1, other.child as coverage_2, family
{% if batches == 1 %}
-- Half of a two-valued attribute's sides can be left out of each half of the join.
from (select * from sides where value > 0) as other
join (
    select * from sides where value < {{ layout.axes | map(attribute="size") | list | literal }}[axis + 1] - 1
) as one using (family)
where one.value < other.value
{% else %}
-- A pair's batch follows from its lower coverage, so it repeats only within that batch.
from sides as other
join (select * from sides where {{ lattice.share_of("child", batches) }} = {{ batch }}) as one using (family)
where one.child < other.child
{% endif %}
