-- Reads oriented_strata and evidence. Decodes them into results.strata: one row per group, label
-- and stratum.
{% import "store/macros.sql" as m %}
{% include "store/dictionary.sql" %};

create table results.strata as
with ordered as (
    select group_id, label, slots, oriented_strata.* exclude (label)
    from oriented_strata
    join evidence using (id)
    join cut_values using (cut, value)
    order by rank, label, value
)

select
    group_id,
    {{ label_names | literal }}[label + 1] as label,
    {{ m.population("slots") }} as stratum,
    {% for side in [1, 2] %}
    n_{{ side }},
    p_{{ side }} as positives_{{ side }},
    p_{{ side }} / nullif(n_{{ side }}, 0) as rate_{{ side }},
    {% endfor %}
from ordered
