-- Reads: marginals, margins, axes, coverages. Makes: edges. Drops: marginals.
-- One row per coverage group, attribute that its records differ in, and value. Each population is offered
-- to the parents that lack one of its conditions.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}
create table edges as
with links as (
    select finer.margin, coarser.margin as parent_margin, axis, word, shift, mask
    {%- for word in layout.words %}, coarser.fields_{{ word }}{% endfor %}

    from (select margin, attributes, unnest(attributes) as axis from margins) as finer
    join margins as coarser
        on list_sort(coarser.attributes) = list_sort(list_filter(finer.attributes, lambda a: a <> axis))
    join (select axis, word, shift, mask from axes) using (axis)
),

children as (
    select
        parent_margin,
        {% for word in layout.words %}
        all_{{ word }} & fields_{{ word }} as tag_{{ word }},
        {% endfor %}
        axis,
        {{ packing.joined_code("all", layout.words) }}::{{ layout.value_type }} as value,
        child,
        {{ m.counts(layout) }}
    from marginals
    join (select hash, coverage as child from coverages) using (hash)
    join links using (margin)
),

parents as (
    select margin as parent_margin, coverage as parent, depth
    {%- for word in layout.words %}, all_{{ word }} & fields_{{ word }} as tag_{{ word }}{% endfor %}

    from coverages
    join margins using (margin)
    where is_side
)

select parent, depth, axis, value, child, {{ m.counts(layout) }}
from children
join parents using (parent_margin{% for word in layout.words %}, tag_{{ word }}{% endfor %})
where child <> parent
{% if not keep %}
; drop table marginals
{% endif %}
