-- Reads: first_level, cells, hashed_cells. Makes: blocked_cells, marginals.
-- blocked_cells gives each cell its value in each block. marginals is empty so far. Cells that stay on a
-- server have been put in blocks there.
{% import "lattice/macros.sql" as m %}
{% import "lattice/cascade/macros.sql" as c %}
{% if cascade.remote %}
create or replace table {{ own }}marginals as
select 0::integer as margin, {{ c.measures(layout, identified, "all", "any") }}
from first_level
limit 0
{% else %}
create or replace table {{ own }}blocked_cells as
select
    {% for block in cascade.blocks if not cascade.first %}
    {% set type = "utinyint" if block.size <= 256 else "usmallint" if block.size <= 65536 else "integer" %}
    {{ m.combined(block.axes) }}::{{ type }} as block_{{ block.id }},
    {% endfor %}
    {{ "hash," if identified }}
    {% for word in layout.words %}
    tag_{{ word }},
    {% endfor %}
    {{ m.sums(layout) }}
{% if identified %}
from hashed_cells;
{% else %}
from cells;
{% endif %}

create or replace table {{ own }}marginals as
select 0::integer as margin, {{ c.measures(layout, identified, "tag", "tag") }}
from {{ own }}blocked_cells
limit 0
{% endif %}
