-- Reads: block_parts, block_counts. Changes: margins, marginals. Drops: block_counts.
-- Replaces the block at one position of every table by each set of its attributes that there is room
-- for. A row of marginals is then one combination of values in a row of margins.
{% import "lattice/cascade/macros.sql" as c %}
create or replace table margins as
select
    (row_number() over ())::integer as margin,
    margins.margin as parent,
    blocks,
    margins.attributes || part as attributes,
    {% for word in layout.words %}
    fields_{{ word }} & ~cleared_{{ word }} as fields_{{ word }},
    {% endfor %}
from block_parts
join margins on block = blocks[{{ position + 1 }}]
-- A table of fewer blocks comes from the one that adds the lowest of the others, and so just once.
-- In that one, every block that may be left out has its own position as its number.
where (len(part) > 0 or block = {{ position }})
    and len(margins.attributes) + len(part)
    {% for later in range(position + 1, cascade.width) %}
        + (blocks[{{ later + 1 }}] <> {{ later }})::integer
    {% endfor %}
        <= {{ most }}
    {% if position == cascade.width - 1 and deepest_needs is defined %}
    -- A population one condition deeper than the sides is needed only as a stratum of one.
    and (len(margins.attributes) + len(part) < {{ most }} or true
    {% for needed in deepest_needs %}
        and list_has_any(margins.attributes || part, {{ needed | map(attribute="id") | list | literal }})
    {% endfor %}
    )
    {% endif %};

create or replace table marginals as
select margins.margin, {{ c.measures(layout, identified, "all", "any") }}
{% if position %}
from marginals as coarser
{% else %}
from block_counts as coarser
{% endif %}
join margins on parent = coarser.margin
group by margins.margin{% for word in layout.words %}, coarser.all_{{ word }} & fields_{{ word }}{% endfor %}

{% if position == 0 and not shared %}
; drop table block_counts
{% endif %}
