-- Reads bounds and wanted. Decodes them into results.coverage_groups: one row per listed coverage.
{% import "store/macros.sql" as m %}
{% include "store/dictionary.sql" %};

create table results.coverage_groups as
with decoded as (
    select *, {{ m.population("upper_bound") }} as closure
    from (select * from bounds semi join (select * from wanted where listed) using (coverage) order by coverage_id)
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
    map({{ label_names | literal }}, [{% for label in layout.labels %}p{{ label }}::bigint, {% endfor %}]) as positives
from decoded
