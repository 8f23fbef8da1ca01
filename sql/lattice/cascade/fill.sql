-- Reads: blocked_cells, first_level, refinements. Changes: marginals.
-- Aggregates the cells for some sets of blocks, and refines those tables to the end. A row of marginals is
-- one combination of values in a row of margins. Where the cells are on a server, that has aggregated them.
{% import "lattice/cascade/macros.sql" as c %}
{% set roots = "root between %d and %d" % (sets[0][0], sets[-1][0]) %}
insert into {{ own }}marginals
with level_{{ cascade.first }} as (
    {% if cascade.remote %}
    select * from first_level where margin between {{ sets[0][0] }} and {{ sets[-1][0] }}
    {% elif cascade.first %}
    select margin, {{ c.measures(layout, identified, "tag", "tag") }}
    from {{ own }}blocked_cells
    cross join (select * from {{ own }}refinements where step = {{ cascade.first }} and {{ roots }})
    group by margin{% for word in layout.words %}, tag_{{ word }} & fields_{{ word }}{% endfor %}

    {% else %}
    {% for some in sets | batch(together) %}
    select {{ c.margin_of(some) }} as margin, {{ c.measures(layout, identified, "tag", "tag") }}
    from {{ own }}blocked_cells
    group by {{ c.grouping_sets(some) }}
    {{ "union all" if not loop.last }}
    {% endfor %}
    {% endif %}
)
{% for step in range(cascade.first + 1, cascade.width + 1) %}
, level_{{ step }} as (
    select finer.margin, {{ c.measures(layout, identified, "all", "any") }}
    from level_{{ step - 1 }} as coarser
    join (select * from {{ own }}refinements where step = {{ step }} and {{ roots }}) as finer
        on parent = coarser.margin
    group by finer.margin{% for word in layout.words %}, coarser.all_{{ word }} & fields_{{ word }}{% endfor %}

)
{% endfor %}

select * from level_{{ cascade.width }}
