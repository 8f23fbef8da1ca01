-- Reads: marginals, margins, slots.
-- Gives one row per two values of different attributes that share records. Values are numbered from 0, in the
-- order of the slots, and `one` is the lower.
{% import "cells/macros.sql" as m %}
with fields (attribute, word, shift, mask) as (
    values
    {% for field in fields %}
    ({{ loop.index0 }}, {{ field.word }}, {{ field.shift }}, {{ field.mask }}),
    {% endfor %}
),

placed as (
    select margin, columns(one.*) as "one_\0", columns(other.*) as "other_\0"
    from margins
    join fields as one on one.attribute = list_min(attributes)
    join fields as other on other.attribute = list_max(attributes)
    where len(attributes) = 2
),

-- Made first, or else DuckDB may pair up all the slots of two keys before it looks at the rows.
coded as materialized (
    select
        {% for name in ["one", "other"] %}
        {{ name }}_attribute,
        {{ m.joined_code("all", layout.words, name ~ "_") }} as {{ name }}_code,
        {% endfor %}
        marginals.{{ counted }}::double as records,
        marginals.n::double as weight,
        marginals.sum0::double as total
    from marginals
    join placed using (margin)
)

select one.slot - 1 as one, other.slot - 1 as other, coded.records, coded.weight, coded.total
from coded
{% for name in ["one", "other"] %}
join slots as {{ name }} on {{ name }}.attribute = {{ name }}_attribute and {{ name }}.provisional = {{ name }}_code
{% endfor %}
