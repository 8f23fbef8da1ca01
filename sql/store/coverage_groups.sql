-- Reads: upper_slots, lower_slots. Makes: results.coverage_groups.
-- One row per listed coverage.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}

create table results.coverage_groups as
with gathered as (
    select coverage, list(list_prepend(len(slots)::integer, slots)) as sized
    from lower_slots
    where listed and not is_upper
    group by coverage
),

decoded as (
    select *, {{ m.population("slots") }} as closure
    from (select * from upper_slots left join gathered using (coverage) where listed order by coverage_id)
)

select
    coverage_id,
    closure as upper_bound,
    -- Fewest conditions first. Making a map is slow, and most coverage groups have just one member.
    coalesce(list_transform(list_sort(sized), lambda bound: {{ m.population("bound[2:]") }}), [closure]) as lower_bounds,
    n::bigint as records,
    map({{ label_names | literal }}, [
        {% for outcome in layout.outcomes %}{{ "sum%d" % loop.index0 if outcome.yes_no else "null" }}::bigint, {% endfor %}

    ]) as positives,
    {% if layout.outcomes | rejectattr("yes_no") | list %}
    map({{ label_names | literal }}, [
        {% for outcome in layout.outcomes %}{{ "null" if outcome.yes_no else o.own_total(outcome, "sum%d" % loop.index0, "n") }}, {% endfor %}

    ])
    {% else %}
    null
    {% endif %}
        ::map(varchar, double) as totals
from decoded
