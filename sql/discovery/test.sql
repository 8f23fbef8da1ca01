-- Reads candidates and strata. Makes hits: one row per pair, label and separator that is a paradox,
-- and near_strata: the rows of strata that this batch needs.
{% import "discovery/macros.sql" as m %}
create or replace table near_strata as
select *
from strata
semi join (select unnest([coverage_1, coverage_2]) as parent, cut from candidates) using (parent, cut);

create or replace table hits as
with totals as (
    select parent, cut, sum(n)::{{ layout.count_type }} as n
    {%- for label in layout.labels %}, sum(p{{ label }})::{{ layout.count_type }} as p{{ label }}{% endfor %}

    from near_strata
    group by parent, cut
),

overall as (
    select
        candidates.*,
        one.n as all_n_1,
        {{ m.positives(layout, "one") }} as all_p_1,
        other.n as all_n_2,
        {{ m.positives(layout, "other") }} as all_p_2
    from candidates
    join totals as one on one.parent = coverage_1 and one.cut = candidates.cut
    join totals as other on other.parent = coverage_2 and other.cut = candidates.cut
),

shared as (
    select
        overall.*,
        one.n as n_1,
        {{ m.positives(layout, "one") }} as p_1,
        other.n as n_2,
        {{ m.positives(layout, "other") }} as p_2,
        sign({{ m.cross(layout, "all_p", "all_n") }})::tinyint as s,
        {{ m.cross(layout) }} as difference
    from overall
    join near_strata as one on one.parent = coverage_1 and one.cut = overall.cut
    join near_strata as other
        on other.parent = coverage_2 and other.cut = overall.cut and other.value = one.value
),

signs as (
    select
        coverage_1,
        coverage_2,
        label,
        cut,
        s,
        min(sign(difference)) as lowest,
        max(sign(difference)) as highest,
        {% if kind == "amalgamation" %}
        min(excess) as lowest_excess,
        max(excess) as highest_excess,
        {% endif %}
        {% if not screened %}
        -- The terms of the Mantel-Haenszel difference, but for its positive denominator.
        list({{ m.fraction("difference", "n_1::bigint + n_2") }}) as terms,
        sum(difference / (n_1::bigint + n_2)) as total,
        sum(abs(difference) / (n_1::bigint + n_2)) as magnitude,
        {% endif %}
    {% if kind == "amalgamation" %}
    from (
        select
            *,
            -- The sign of the overall difference less the stratum's.
            {% if layout.count_type == "integer" %}
            sign({{ m.cross(layout, "all_p", "all_n") }}::hugeint * n_1 * n_2 - difference::hugeint * all_n_1 * all_n_2)
            {% else %}
            {{ m.sign_of_sum(
                "[" ~ [m.fraction("all_p_1", "all_n_1"), m.fraction("-all_p_2", "all_n_2"),
                    m.fraction("-p_1", "n_1"), m.fraction("p_2", "n_2")] | join(", ") ~ "]",
                "(all_p_1 / all_n_1 - all_p_2 / all_n_2 - p_1 / n_1 + p_2 / n_2)", "1") }}
            {% endif %}
                as excess
        from shared
    )
    {% else %}
    from shared
    {% endif %}
    group by coverage_1, coverage_2, label, cut, s
    {% if complete %}
    having count(*) = {{ domains | literal }}[cut + 1] and min(least(n_1, n_2)) >= {{ support }}
    {% endif %}
),

adjusted as (
    select
        *,
        {% if screened %}
        -- In a paradox of these kinds no two strata disagree.
        sign(lowest + highest)
        {% else %}
        {{ m.sign_of_sum("terms", "total", "magnitude") }}
        {% endif %}
            ::tinyint as adjusted_sign
    from signs
)

select coverage_1, coverage_2, label, cut, s as overall_sign, adjusted_sign
from adjusted
where
{% if kind == "reversal" %}
    case s when 1 then highest < 1 when -1 then lowest > -1 else lowest = highest and lowest <> 0 end
{% elif kind == "yule" %}
    s <> 0 and lowest = 0 and highest = 0
{% elif kind == "averaged" %}
    s * adjusted_sign < 0
{% else %}
    lowest_excess = highest_excess and lowest_excess <> 0
{% endif %}
