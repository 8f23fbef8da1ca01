-- Makes: block_parts, refinements, margins. Drops: block_parts.
-- Plans the cascade. Each step replaces the block at one position of every table by each set of its
-- attributes that there is room for. refinements has one row per step and table that it makes, with the
-- table that it comes from, the set of blocks at its root, and the fields of the tag that it holds.
-- margins has those of the last step.
{% macro ids(items) %}{{ items | map(attribute="id") | list | literal }}{% endmacro %}
create or replace table {{ own }}block_parts as
select
    unnest({{ parts | map(attribute="0.id") | list | literal }}) as block,
    unnest([{% for block, part in parts %}{{ ids(part) }}, {% endfor %}]::smallint[][]) as part,
    {% for word in layout.words %}
    unnest([{% for block, part in parts %}{{ layout.fields(part, word) }}, {% endfor %}]::bigint[]) as kept_{{ word }},
    unnest([{% for block, part in parts %}{{ layout.fields(block.axes, word) }}, {% endfor %}]::bigint[])
        as whole_{{ word }},
    {% endfor %};

create or replace table {{ own }}refinements as
with step_0 as (
    select
        unnest(range({{ cascade.block_sets | length }}))::integer as margin,
        unnest(range({{ cascade.block_sets | length }})) as root,
        unnest([{% for blocks in cascade.block_sets %}{{ ids(blocks) }}, {% endfor %}]) as blocks,
        []::smallint[] as attributes,
        {% for word in layout.words %}
        unnest([
            {% for blocks in cascade.block_sets %}
            {{ layout.fields(blocks | sum(attribute="axes", start=()), word) }},
            {% endfor %}
        ]::bigint[]) as fields_{{ word }},
        {% endfor %}
)
{% for position in range(cascade.width) %}
, step_{{ position + 1 }} as materialized (
    select
        {{ position + 1 }} as step,
        (row_number() over ())::integer as margin,
        coarser.margin as parent,
        root,
        blocks,
        coarser.attributes || part as attributes,
        {% for word in layout.words %}
        (fields_{{ word }} & ~whole_{{ word }}) | kept_{{ word }} as fields_{{ word }},
        {% endfor %}
    from step_{{ position }} as coarser
    join {{ own }}block_parts on block = blocks[{{ position + 1 }}]
    -- A table of fewer blocks comes from the one that adds the lowest of the others, and so just once.
    -- In that one, every block that may be left out has its own position as its number.
    where (len(part) > 0 or block = {{ position }})
        and len(coarser.attributes) + len(part)
        {% for later in range(position + 1, cascade.width) %}
            + (blocks[{{ later + 1 }}] <> {{ later }})::integer
        {% endfor %}
            <= {{ cascade.most }}
        {% for needed in deepest_needs if position == cascade.width - 1 %}
        and (len(coarser.attributes) + len(part) < {{ cascade.most }}
            or list_has_any(coarser.attributes || part, {{ ids(needed) }}))
        {% endfor %}
)
{% endfor %}

{% for position in range(cascade.width) %}
select * exclude (blocks) from step_{{ position + 1 }}{{ ";" if loop.last else " union all" }}
{% endfor %}

create or replace table {{ own }}margins as
select * exclude (step, parent, root) from {{ own }}refinements where step = {{ cascade.width }};

drop table {{ own }}block_parts
