-- Reads: largest_gaps, slots. Makes: joint, results.gaps. Drops: largest_gaps.
{% import "store/macros.sql" as m %}
{{ m.dictionary("values") }}

-- One row per contrast and label that has been fitted with all other columns held. It comes as one text, which
-- DuckDB reads much faster than so many constants.
create table joint as
select unnest(rows, max_depth := 2)
from (
    select from_json({{ fits | literal }}, '[{
        "label": "smallint", "attribute": "integer", "side_1": "integer", "side_2": "integer",
        "joint_diff": "double", "held": "integer[]"
    }]') as rows
);

create table results.gaps as
select
    {{ label_names | literal }}[gaps.label + 1] as label,
    {{ names | literal }}[gaps.attribute + 1] as attribute,
    getvariable('values')[gaps.side_1] as value_1,
    getvariable('values')[gaps.side_2] as value_2,
    overall_diff,
    z_overall,
    joint_diff,
    list_transform(held, lambda a: {{ names | literal }}[a + 1]) as held
from largest_gaps as gaps
join joint
    on joint.label = gaps.label
    and joint.attribute = gaps.attribute
    and joint.side_1 is not distinct from gaps.side_1
    and joint.side_2 is not distinct from gaps.side_2
order by gaps.label, gaps.attribute;

drop table largest_gaps
