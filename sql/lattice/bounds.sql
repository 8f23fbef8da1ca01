-- Reads: wanted, coverages, lower_bounds. Makes: closures, upper_slots, lower_slots.
-- closures has one row per wanted coverage. The views spell bounds out, each as the sorted list of its slots.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}
{% macro slots() -%}
    list_filter([
        {% for axis in layout.attributes %}
        case when {{ caller(axis) }}
            then ({{ packing.code_in(axis, "all") }} + {{ layout.first_slots[axis.id] }})::integer end,
        {% endfor %}
    ], lambda slot: slot is not null)
{%- endmacro %}
create table closures as
select
    coverage,
    -- The closure does not depend on the hash, so neither does this id.
    (row_number() over (order by {{ m.closure(layout) }}))::integer as coverage_id,
    listed,
    is_context,
    {{ m.counts(layout) }},
    {{ m.closure(layout) }},
    {{ m.shared_attributes(layout) }} as shared_attributes
from coverages
join wanted using (coverage);

create view upper_slots as
select *, {% call(axis) slots() %}{{ m.shares(axis) }}{% endcall %} as slots
from closures;

create view lower_slots as
select
    coverage,
    listed,
    is_context,
    bit_count(conditions) = shared_attributes as is_upper,
    {% call(axis) slots() %}conditions & {{ 2 ** axis.id }} <> 0{% endcall %} as slots
from lower_bounds
join closures using (coverage)
