-- Reads: cells.
-- Gives one row per number of conditions: what a typical set of that many attributes holds, measured on a
-- sample of the cells and scaled up. Nothing here depends on hash().
{% import "cells/macros.sql" as m %}
with probes (probe, size{% for word in layout.words %}, own_{{ word }}, parent_{{ word }}{% endfor %}) as (
    values
    {% for attributes in probes %}
    ({{ loop.index }}, {{ attributes | length }}
    {%- for word in layout.words %}, {{ layout.fields(attributes, word) }},
        {{ layout.fields(attributes[:-1], word) }}
    {%- endfor -%}
    ){{ "," if not loop.last }}
    {% endfor %}
),

sampled as (
    {% if numbered %}
    select * from {{ cells }} where (cell * 2654435761) % 4294967296 * {{ stride }} < 4294967296
    {% else %}
    select * from {{ cells }} where {{ m.sampled(tags, stride) }}
    {% endif %}
),

populations as (
    select
        probe,
        size,
        {% for word in layout.words %}
        tag_{{ word }} & parent_{{ word }} as context_{{ word }},
        tag_{{ word }} & own_{{ word }} as population_{{ word }},
        {% endfor %}
        count(*) as seen,
        -- The cell that brought a population into the sample stands for itself alone.
        1 + (count(*) - 1) * {{ stride }} as cells,
        sum({{ layout.records }})::bigint // count(*) as least,
        sum({{ layout.records }})::bigint as records
    from sampled
    cross join probes
    group by all
),

siblings as (
    select
        size,
        count(*) as children,
        sum(seen) as seen,
        sum(seen * {{ stride }} // cells) as populations,
        sum(seen * {{ stride }} // cells) filter (supported) as sides,
        count(*) filter (supported) as seen_sides,
        sum(seen * {{ stride }}) filter (supported) as cells
    from (select *, least + (records - least)::double * {{ stride }} >= {{ support }} as supported from populations)
    group by probe, size{% for word in layout.words %}, context_{{ word }}{% endfor %}

)

select
    size,
    sum(populations),
    coalesce(sum(sides), 0),
    coalesce(sum(cells), 0),
    coalesce(sum(sides * (seen_sides - 1)) // 2, 0),
    -- How often the last condition narrows the coverage. A lone cell of a sample cannot tell.
    coalesce(sum(seen_sides) filter (children > 1) / sum(seen_sides) filter (seen > 1 or {{ stride }} = 1), 0),
    coalesce(sum(cells) filter (children > 1) / sum(cells) filter (seen > 1 or {{ stride }} = 1), 0)
from siblings
group by size
order by size
