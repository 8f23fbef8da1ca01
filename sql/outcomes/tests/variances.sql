{# Reads: shared_strata, coverages, oriented.
   Gives one row per group: normal tests with the larger of a robust and a pooled variance. #}
{% import "engine/macros.sql" as math %}
{% import "discovery/macros.sql" as exact %}
{% import "outcomes/macros.sql" as o %}
{% macro terms(rows) %}
    select
        *,
        (n_1 + n_2)::double as n,
        n_1::double * n_2 / n as weight,
        {{ math.double(exact.cross(layout)) }} / n / norm as excess,
        {{ o.scatter_about("excess / n_1", "_1") }} as squares_1,
        {{ o.scatter_about("-excess / n_2", "_2") }} as squares_2,
        pow(n_2 / n, 2) * squares_1 + pow(n_1 / n, 2) * squares_2 as robust,
        weight * {{ o.pooled("squares_1 + squares_2", "n", "rows_1 + rows_2") }} as pooled
    from (
        select
            {{ rows }}.*,
            {{ o.norm(layout.outcomes) }} as norm,
            {{ o.moments(layout.outcomes, "one.", "_1") }},
            {{ o.moments(layout.outcomes, "other.", "_2") }}
        from {{ rows }}
        join coverages as one on one.coverage = coverage_1
        join coverages as other on other.coverage = coverage_2
    )
{% endmacro %}
{% macro tail(excess, variance) -%}
    case when {{ variance }} > 0 then abs({{ excess }}) / sqrt(2 * {{ variance }}) else 0 end
{%- endmacro %}
with chosen as (
    select * from shared_strata where label in {{ labels | literal }}
),

summed as (
    select
        id,
        count(*)::integer as shared_strata,
        count(case when excess = 0 then 1 end)::integer as tied_strata,
        {{ math.steady_sum("excess", signed=true) }} as all_excess,
        {{ math.steady_sum("weight") }} as all_weight,
        greatest({{ math.steady_sum("robust") }}, {{ math.steady_sum("pooled") }}) as variance,
        least(sum(rows_1), sum(rows_2)) < 30 as sparse
    from ({{ terms("chosen") }})
    group by id
),

whole as (
    select id, label, side_1 as coverage_1, side_2 as coverage_2, n_1, n_2, total_1, total_2
    from oriented
    where label in {{ labels | literal }}
)

select
    oriented.*,
    shared_strata,
    tied_strata,
    all_excess / all_weight * norm as adjusted,
    {{ tail("excess", "greatest(robust, pooled)") }} as tail_overall,
    {{ tail("all_excess", "variance") }} as tail_adjusted,
    sparse
from oriented
join (select id, norm, excess, robust, pooled from ({{ terms("whole") }})) using (id)
join summed using (id)
