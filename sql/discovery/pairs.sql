-- Reads: sides. Makes: listed_pairs, repeating_pairs, pairs.
-- pairs has one row per two coverages of this batch that are siblings. Gives their number.
{% import "lattice/macros.sql" as lattice %}
{% set may_repeat = lattice.both_have_several("coverage_1", "coverage_2") %}
create or replace table listed_pairs as
{% if batches == 1 %}
-- Half of a two-valued attribute's sides can be left out of each half of the join.
select least(one.child, other.child) as coverage_1, greatest(one.child, other.child) as coverage_2, family
from (select * from sides where value > 0) as other
join (select * from sides where value < {{ layout.axes | map(attribute="size") | list | literal }}[axis + 1] - 1) as one using (family)
where one.value < other.value;
{% else %}
-- A pair's batch follows from its first coverage, so a pair that several contexts yield repeats only within it.
select one.child as coverage_1, other.child as coverage_2, family
from sides as other
join (select * from sides where {{ lattice.share_of("child", batches) }} = {{ batch }}) as one using (family)
where one.child < other.child;
{% endif %}

-- A side with one member has one context for each attribute, so a pair can repeat only if both have several.
create or replace table repeating_pairs as
select distinct coverage_1, coverage_2 from listed_pairs where {{ may_repeat }};

create or replace view pairs as
select coverage_1, coverage_2 from listed_pairs where not {{ may_repeat }}
union all
select * from repeating_pairs;

select count(*) from pairs
