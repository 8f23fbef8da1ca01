-- Reads: cells. Makes: folded.
-- One row per part and combination of its values, as cells/remote/fold.sql gives them from a server. A part
-- is a set of attributes, given as the bits of the tag that it keeps.
{% import "cells/macros.sql" as packing %}
create or replace table folded as
select
    part,
    {{ packing.added(sums) }}
    {% for word in words %}
    cells.tag_{{ word }} & mask_{{ word }} as tag_{{ word }}{{ "," if not loop.last }}
    {% endfor %}
from cells
cross join (
    values
    {% for masks in parts %}
    ({{ loop.index0 }}{% for mask in masks %}, {{ mask }}::bigint{% endfor %}){{ "," if not loop.last }}
    {% endfor %}
) as parts (part{% for word in words %}, mask_{{ word }}{% endfor %})
group by all
