-- Changes: populations.
-- Adds the populations that leave one or both of the next two attributes free. After the last step, one row is
-- one non-empty population within the depth limit.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}
{% set width = layout.attributes | length %}
{% set kept = "bit_count(population & " ~ m.bits(done) ~ ")" %}
{% set may_be_full = rolled | length == 2 and side_depth < done | length - 2 %}
{% set measures %}
    bit_xor(hash) as hash,
    {{ packing.added(layout.sums) }}
    {{ "bit_and(agreed) as agreed" if short else "bit_and(all_0) as all_0, bit_or(any_0) as any_0" }}
{% endset %}
{% macro without(axes) -%}
    population & ~(0::bigint
        {%- for axis in axes %} | {{ axis.mask * 2 ** (axis.shift + width) + 2 ** axis.id }}{% endfor %})
{%- endmacro %}
create or replace table populations as
with parts as not materialized (
    select
        * exclude (population),
        {% for axis in rolled if rolled | length == 2 %}
        {{ without([axis]) }} as without_{{ loop.index }},
        {% endfor %}
        {{ without(rolled) }} as rest,
        bit_count(rest & {{ m.bits(done) }}) > {{ side_depth }} as is_full
    from populations
),

rolled as (
    {% if rolled | length == 2 %}
    -- The cube of these attributes, less the set that keeps them both: those rows exist already.
    select coalesce(without_1, without_2, rest) as population, {{ measures }}
    from parts
    {{ "where not is_full" if may_be_full }}
    group by grouping sets (without_1, without_2, rest)
    {% endif %}
    {{ "union all" if may_be_full }}
    {% if may_be_full or rolled | length == 1 %}
    -- The depth limit leaves a full row no room to keep either.
    select rest as population, {{ measures }}
    from parts
    {{ "where is_full" if may_be_full }}
    group by rest
    {% endif %}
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
