-- Reads coverages, edges and cuts. Makes the two views that discovery reads.
{% import "lattice/macros.sql" as m %}

-- One row per value of a compared attribute within a context. Two rows of one family, which
-- is a parent and a cut, are the sides of a comparison.
create view sides as
select parent::bigint * {{ layout.cuts | length }} + cut as family, parent, depth, cut, value, child
from edges
where depth <= {{ depth }} and n >= {{ support }}
    {% if layout.compared | length < layout.cuts | length %}
    and cut in {{ layout.compared | map(attribute="id") | list | literal }}
    {% endif %};

-- One row per coverage, separator and value that its records take.
create view strata as
select parent, cut, value, child, {{ m.counts(layout) }}
from edges
{% if layout.separators | length < layout.cuts | length %}
where cut in {{ layout.separators | map(attribute="id") | list | literal }}
{% endif %}
{% if not complete %}
-- A coverage with one value of an attribute has no edge for it, yet it has that stratum.
-- Complete strata never need it.
union all
select
    coverage,
    cut,
    {{ m.value_in("all", layout.words) }}::{{ layout.value_type }},
    coverage,
    {{ m.counts(layout) }}
from coverages
cross join (select * from cuts where separator and len(attributes) = 1)
where populations > 0 and {{ m.is_shared(layout) }}
{% endif %}
