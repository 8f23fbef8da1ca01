-- Reads: bounds, wanted. Makes: results.coverage_groups.
-- Decodes them into results.coverage_groups: one row per listed coverage.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}

create table results.coverage_groups as
with decoded as (
    select *, {{ m.population("upper_bound") }} as closure
    from (select * exclude (shared_slots), list_filter(shared_slots, lambda slot: slot is not null) as upper_bound
        from bounds semi join (select * from wanted where listed) using (coverage) order by coverage_id)
)

select
    coverage_id,
    closure as upper_bound,
    -- Making a map is slow, and most coverage groups have just one member.
    case
        when lower_bounds[1] = upper_bound then [closure]
        else list_transform(lower_bounds, lambda bound: {{ m.population("bound") }})
    end as lower_bounds,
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
