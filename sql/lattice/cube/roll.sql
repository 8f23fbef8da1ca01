-- Changes: populations.
-- Adds the populations that leave some of the next few attributes free. After the last step, one row is
-- one non-empty population within the depth limit.
{% import "lattice/macros.sql" as m %}
{% set width = layout.attributes | length %}
{% set kept = "bit_count(population & " ~ m.bits(done) ~ ")" %}
{% macro field(axis) %}{{ axis.mask * 2 ** (axis.shift + width) + 2 ** axis.id }}{% endmacro %}
create or replace table populations as
with parts as (
    select
        * exclude (population),
        population & ~(0::bigint{% for axis in rolled %} | {{ field(axis) }}{% endfor %}) as rest,
        {% for axis in rolled %}
        population & {{ field(axis) }} as condition_{{ axis.id }},
        {% endfor %}
    from populations
),

rolled as (
    select
        rest
        {%- for axis in rolled if rolled | length > 1 %} | coalesce(condition_{{ axis.id }}, 0){% endfor %}
        as population,
        {{ m.measures(layout, all="all", any="any") }}
    from parts
    -- The cube of these attributes, less the set that keeps them all: those rows exist already.
    group by rest, grouping sets (
        {% if rolled | length > 1 %}{% for axis in rolled %}(condition_{{ axis.id }}), {% endfor %}{% endif %}()
    )
)

select * from (select * from populations union all select * from rolled)
{% if side_depth < done | length %}
-- A population one condition deeper than the sides is needed only as a stratum of one.
where {{ kept }} <= {{ side_depth }} or (
    {{ kept }} = {{ side_depth + 1 }}
    and population & {{ m.bits(done) }} & {{ m.bits(layout.compared) }} <> 0
    and population & {{ m.bits(done) }} & {{ m.bits(layout.separators) }} <> 0
)
{% endif %}
