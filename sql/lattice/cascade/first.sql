-- Reads: blocked_cells. Changes: block_counts.
-- Adds one row per set of blocks and combination of their values.
{% import "lattice/cascade/macros.sql" as c %}
insert into block_counts
select
    case
        {% for margin, blocks in sets %}
        when {% for block in blocks %}block_{{ block.id }} is not null{{ " and " if not loop.last }}{% endfor %} then {{ margin }}
        {% endfor %}
    end,
    {{ c.measures(layout, identified, "key", "key") }}
from blocked_cells
group by grouping sets (
    {% for margin, blocks in sets %}
    ({% for block in blocks %}block_{{ block.id }}{{ ", " if not loop.last }}{% endfor %}){{ "," if not loop.last }}
    {% endfor %}
)
