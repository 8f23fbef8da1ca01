-- Reads: coverages, edges, axes. Makes: sides, strata.
-- Makes the two views that discovery reads.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}
{% set family_type = "integer" if m.PER_ROW * coverages * layout.axes | length < 2 ** 31 else "bigint" %}

-- One row per value of a compared attribute within a context. Two rows of one family, which
-- is a parent and an axis, are the sides of a comparison.
create view sides as
select {{ m.family(layout, type=family_type) }} as family, parent, axis, value, child
from edges
where {{ m.is_context("parent") }} and {{ layout.records }} >= {{ support }}
    {% if layout.compared | length < layout.axes | length %}
    and axis in {{ layout.compared | map(attribute="id") | list | literal }}
    {% endif %};

-- One row per coverage, separator and value that its records take.
create view strata as
select parent, axis, value, child, {{ m.counts(layout) }}
from edges
{% if layout.separators | length < layout.axes | length %}
where axis in {{ layout.separators | map(attribute="id") | list | literal }}
{% endif %}
{% if not complete %}
-- A coverage with one value of an attribute has no edge for it, yet it has that stratum.
-- Complete strata never need it.
union all
select
    coverage,
    axis,
    {{ packing.joined_code("all", layout.words) }}::{{ layout.value_type }},
    coverage,
    {{ m.counts(layout) }}
from coverages
cross join (select * from axes where separator and len(attributes) = 1)
where is_side and {{ m.is_shared(layout) }}
{% endif %}
