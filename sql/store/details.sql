-- Reads: results.coverage_groups, results.paradox_groups, results.robustness, results.strata.
-- Gives one row per chosen group, with its sentence, strata and both coverage groups.
with chosen as materialized (
    select * from {{ schema }}.paradox_groups where {{ condition }}
),

gathered as (
    select group_id, list(strata order by map_values(stratum)) as strata
    from {{ schema }}.strata as strata
    join chosen using (group_id)
    where label = labels[1]
    group by group_id
),

named as (
    select * from {{ schema }}.coverage_groups
    where coverage_id in (select unnest([coverage_1, coverage_2]) from chosen)
)

select
    chosen.*,
    finding,
    gathered.strata,
    [one.upper_bound, other.upper_bound] as upper_bounds,
    [one.lower_bounds, other.lower_bounds] as lower_bounds,
    {{ "robustness" if measured else "null" }} as robustness
from chosen
join (select group_id, finding from ({{ findings }})) using (group_id)
join gathered using (group_id)
join named as one on one.coverage_id = coverage_1
join named as other on other.coverage_id = coverage_2
{% if measured %}
left join (select group_id, robustness from {{ schema }}.robustness as robustness) using (group_id)
{% endif %}
order by chosen.rank
