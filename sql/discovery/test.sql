-- Reads: candidates, strata. Makes: hits, near_strata.
-- One row per pair, label and separator that is a paradox, and near_strata: the rows of strata that this
-- batch needs.
{% import "discovery/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
create or replace table near_strata as
select *
from strata
semi join (select unnest([coverage_1, coverage_2]) as parent, axis from candidates) using (parent, axis);

create or replace table hits as
with totals as (
    select parent, axis, sum(n)::{{ layout.count_type }} as n
    {%- for total in layout.totals %}, sum({{ total.name }})::{{ total.type }} as {{ total.name }}{% endfor %}

    from near_strata
    group by parent, axis
),

overall as (
    select
        candidates.*,
        one.n as all_n_1,
        {{ o.total(layout.outcomes, "one.") }} as all_total_1,
        other.n as all_n_2,
        {{ o.total(layout.outcomes, "other.") }} as all_total_2
    from candidates
    join totals as one on one.parent = coverage_1 and one.axis = candidates.axis
    join totals as other on other.parent = coverage_2 and other.axis = candidates.axis
),

shared as (
    select
        overall.*,
        one.n as n_1,
        {{ o.total(layout.outcomes, "one.") }} as total_1,
        other.n as n_2,
        {{ o.total(layout.outcomes, "other.") }} as total_2,
        sign({{ m.cross(layout, "all_total", "all_n") }})::tinyint as overall_sign,
        {{ m.cross(layout) }} as difference
    from overall
    join near_strata as one on one.parent = coverage_1 and one.axis = overall.axis
    join near_strata as other
        on other.parent = coverage_2 and other.axis = overall.axis and other.value = one.value
),

signs as (
    select
        coverage_1,
        coverage_2,
        label,
        axis,
        overall_sign,
        min(sign(difference)) as lowest,
        max(sign(difference)) as highest,
        {% if kind.needs_excess %}
        min(excess) as lowest_excess,
        max(excess) as highest_excess,
        {% endif %}
        {% if not kind.unanimous %}
        -- The terms of the Mantel-Haenszel difference, but for its positive denominator.
        list({{ m.fraction("difference", "n_1::bigint + n_2") }}) as terms,
        sum(difference / (n_1::bigint + n_2)) as approximate,
        sum(abs(difference) / (n_1::bigint + n_2)) as magnitude,
        {% endif %}
    {% if kind.needs_excess %}
    from (
        select
            *,
            -- The sign of the overall difference less the stratum's.
            {% if layout.fits_four_factors %}
            sign({{ m.cross(layout, "all_total", "all_n") }}::hugeint * n_1 * n_2 - difference::hugeint * all_n_1 * all_n_2)
            {% else %}
            {{ m.sign_of_sum(
                "[" ~ [m.fraction("all_total_1", "all_n_1"), m.fraction("-all_total_2", "all_n_2"),
                    m.fraction("-total_1", "n_1"), m.fraction("total_2", "n_2")] | join(", ") ~ "]",
                "(all_total_1 / all_n_1 - all_total_2 / all_n_2 - total_1 / n_1 + total_2 / n_2)",
                "(abs(all_total_1 / all_n_1) + abs(all_total_2 / all_n_2) + abs(total_1 / n_1) + abs(total_2 / n_2))") }}
            {% endif %}
                as excess
        from shared
    )
    {% else %}
    from shared
    {% endif %}
    group by coverage_1, coverage_2, label, axis, overall_sign
    {% if complete %}
    having count(*) = {{ domains | literal }}[axis + 1] and min(least(n_1, n_2)) >= {{ support }}
    {% endif %}
),

judged as (
    select
        *,
        {% if kind.unanimous %}
        -- In a paradox of these kinds no two strata disagree.
        sign(lowest + highest)
        {% else %}
        {{ m.sign_of_sum("terms", "approximate", "magnitude") }}
        {% endif %}
            ::tinyint as adjusted_sign
    from signs
)

select coverage_1, coverage_2, label, axis, overall_sign, adjusted_sign
from judged
where {{ kind.condition }}
