-- Reads: contexts, oriented, evidence, slots. Makes: results.paradox_groups.
-- Grades and decodes them into results.paradox_groups: one row per group.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{{ m.dictionary() }};

create table results.paradox_groups as
-- Benjamini-Hochberg: the least bound at this rank or a later one. Only a bound under 1 can be that.
with bounded as (
    select rank, bound
    from (select rank, log_p + ln({{ comparisons }} / rank) as bound from evidence where not sparse)
    where bound < 0
),

adjusted_ranks as (
    select rank, exp(min(bound) over (order by rank desc rows unbounded preceding)) as q
    from (select rank from evidence where rank <= (select max(rank) from bounded))
    left join bounded using (rank)
),

-- Making a map is slow, and many groups share a context.
decoded as (
    select context, {{ m.population("slots") }} as conditions
    from (select context, slots from contexts semi join oriented using (context))
),

graded as (
    select
        evidence.*,
        coalesce(q, 1) as q_value,
        case
            when q_value <= 0.05 then 'strong'
            when exp(log_p) <= 0.05 and not sparse then 'suggestive'
            else 'weak'
        end as evidence
    from evidence
    left join adjusted_ranks using (rank)
),

ordered as (
    select * from oriented join graded using (id) join decoded using (context) order by rank
)

select
    group_id,
    rank,
    conditions as context,
    getvariable('names')[slot_1] as attribute,
    getvariable('values')[slot_1] as value_1,
    getvariable('values')[slot_2] as value_2,
    list_transform(axes, lambda axis: {{ axis_names | literal }}[axis + 1]) as separators,
    list_transform(labels, lambda i: {{ label_names | literal }}[i + 1]) as labels,
    coverage_1,
    coverage_2,
    n_1,
    n_2,
    {{ o.positives(layout.outcomes, "total_1") }} as positives_1,
    {{ o.positives(layout.outcomes, "total_2") }} as positives_2,
    {{ o.level(layout.outcomes, "total_1 / n_1") }} as rate_1,
    {{ o.level(layout.outcomes, "total_2 / n_2") }} as rate_2,
    shared_strata,
    tied_strata,
    (pairs_of_sides * len(axes) * len(ordered.labels))::{{ size_type }} as paradox_count,
    pairs_of_sides > 1 as sibling_equivalent,
    len(axes) > 1 as separator_equivalent,
    len(ordered.labels) > 1 as statistic_equivalent,
    {{ o.difference(layout.outcomes, "overall") }} as overall_diff,
    {{ o.difference(layout.outcomes, "adjusted") }} as adjusted_diff,
    exp(log_overall) as p_overall,
    exp(log_adjusted) as p_adjusted,
    exp(log_p) as p_value,
    sparse,
    q_value,
    evidence,
    {{ o.stored_total(layout.outcomes, "ordered.total_1", "n_1") }} as total_1,
    {{ o.stored_total(layout.outcomes, "ordered.total_2", "n_2") }} as total_2
from ordered
