-- Reads: wanted, coverages, lower_bounds. Makes: bounds.
-- One row per wanted coverage. A population is the sorted list of its slots; lower bounds come fewest
-- conditions first.
{% import "lattice/macros.sql" as m %}
create table bounds as
with closures as (
    select
        *,
        -- The closure does not depend on the hash, so neither does this id.
        (row_number() over (order by {{ m.closure(layout) }}))::integer as coverage_id
    from coverages
    semi join wanted using (coverage)
),

minimal as (
    select
        coverage,
        list_filter([
            {% for axis in layout.attributes %}
            case when conditions & {{ 2 ** axis.id }} <> 0
                then ({{ m.value_of(axis, "all") }} + {{ layout.first_slots[axis.id] }})::integer end,
            {% endfor %}
        ], lambda slot: slot is not null) as slots
    from lower_bounds
    join closures using (coverage)
),

gathered as (
    select coverage, list(list_prepend(len(slots)::integer, slots)) as sized
    from minimal
    group by coverage
)

select
    coverage,
    coverage_id,
    {{ m.counts(layout) }},
    -- By attribute, and NULL for one that the records differ in.
    [
        {% for axis in layout.attributes %}
        case when {{ m.shares(axis) }}
            then ({{ m.value_of(axis, "all") }} + {{ layout.first_slots[axis.id] }})::integer end,
        {% endfor %}
    ] as shared_slots,
    list_transform(list_sort(sized), lambda bound: bound[2:]) as lower_bounds
from gathered
join closures using (coverage)
