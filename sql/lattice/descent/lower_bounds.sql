-- Reads: coverages, edges. Changes: lower_bounds.
-- Adds to lower_bounds one row per minimal member with this many conditions, as the set of their
-- attributes. Gives the number of rows added.
{% if level == 0 %}
create table lower_bounds as
select coverage, 0::{{ layout.set_type }} as conditions, depth
from coverages
where depth = 0 and is_side
{% else %}
-- A population is minimal exactly when all of its parents are, and each covers more than it does.
-- Then, and only then, an edge leads to it from every one of them.
insert into lower_bounds
select child, conditions | (1::{{ layout.set_type }} << axis), {{ level }}
from edges
join (select coverage as parent, conditions from lower_bounds where depth = {{ level - 1 }}) using (parent)
where edges.depth < {{ level }} and axis < {{ layout.attributes | length }} and {{ layout.records }} >= {{ support }}
group by all
having count(*) = {{ level }}
{% endif %}
