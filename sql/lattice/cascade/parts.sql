-- Makes: block_parts, margins.
-- block_parts has one row per block and set of its attributes, with the fields of the key that the set
-- gives up. margins has one row per marginal table: so far, per set of blocks.
{% macro ids(axes) %}{{ axes | map(attribute="id") | list | literal }}{% endmacro %}
create or replace table block_parts as
select
    unnest({{ parts | map(attribute="0.id") | list | literal }}) as block,
    unnest([{% for block, part in parts %}{{ ids(part) }}, {% endfor %}]::smallint[][]) as part,
    {% for word in layout.words %}
    unnest([{% for block, part in parts %}{{ layout.fields(block.axes, word) - layout.fields(part, word) }}, {% endfor %}]::bigint[]) as cleared_{{ word }},
    {% endfor %};

create or replace table margins as
select
    unnest(range({{ cascade.block_sets | length }}))::integer as margin,
    unnest([{% for blocks in cascade.block_sets %}{{ ids(blocks) }}, {% endfor %}]) as blocks,
    []::smallint[] as attributes,
    {% for word in layout.words %}
    unnest([{% for blocks in cascade.block_sets %}{{ layout.fields(blocks | sum(attribute="axes", start=()), word) }}, {% endfor %}]::bigint[]) as fields_{{ word }},
    {% endfor %}
