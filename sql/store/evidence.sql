-- Reads oriented and oriented_strata. Makes evidence: one row per group, with its id, counts, tests
-- and rank. P-values stay logarithms until the end, so that ranks hold where they underflow.
{% import "store/macros.sql" as m %}
{% import "discovery/macros.sql" as exact %}
create table evidence as
with terms as (
    select
        *,
        (n_1 + n_2)::double as n,
        (p_1 + p_2)::double as p,
        n_1 > 0 and n_2 > 0 as shared,
        -- Side 1's positives less those expected. Every term is 0 where a stratum is not shared.
        {{ exact.cross(layout) }} / n as excess,
        n_1::double * n_2 / n as weight
    from oriented_strata
    where is_first_label
),

summed as (
    select
        id,
        sum(n_1)::bigint as n_1,
        sum(n_2)::bigint as n_2,
        sum(p_1)::bigint as p_1,
        sum(p_2)::bigint as p_2,
        count_if(shared)::integer as shared_strata,
        count_if(shared and excess = 0)::integer as tied_strata,
        {{ m.steady_sum("excess") }} as excess,
        {{ m.steady_sum("weight") }} as weight,
        {{ m.steady_sum("weight * p * (n - p) / (n * greatest(n - 1, 1))") }} as variance,
        -- How far side 1's positives could fall and rise within the margins.
        sum(least(p_1, n_2 - p_2))::double as room_below,
        sum(least(p_2, n_1 - p_1))::double as room_above
    from terms
    group by id
),

statistics as (
    select
        *,
        (n_1 + n_2)::double as n,
        (p_1 + p_2)::double as p,
        {{ exact.cross(layout) }}::double as overall,
        greatest(abs(overall) / n - 0.5, 0) / sqrt(2 * (n_1::double * n_2) * (p * (n - p)) / (n * n * n)) as z_overall,
        case when variance > 0 then greatest(abs(excess) - 0.5, 0) / sqrt(2 * variance) else 0 end as z_adjusted
    from summed
),

tails as (
    select *, {{ m.log_tail("z_overall") }} as log_overall, {{ m.log_tail("z_adjusted") }} as log_adjusted
    from statistics
),

tested as (
    select
        id,
        -- Each name and value carries its length, so different members never spell the same text.
        'g' || left(md5(concat_ws(
            '|',
            coalesce(array_to_string(list_select(getvariable('tokens'), context), ''), ''),
            getvariable('tokens')[least(slot_1, slot_2)],
            getvariable('tokens')[greatest(slot_1, slot_2)],
            {{ cut_tokens | literal }}[cuts[1] + 1],
            {{ label_tokens | literal }}[labels[1] + 1]
        )), 16) as group_id,
        n_1,
        n_2,
        p_1,
        p_2,
        shared_strata,
        tied_strata,
        overall / (n_1::double * n_2) as overall_diff,
        case when adjusted_sign = 0 then 0 else excess / weight end as adjusted_diff,
        log_overall,
        log_adjusted,
        case when overall_sign * adjusted_sign < 0 then greatest(log_overall, log_adjusted) else 0 end as log_p,
        -- The Mantel-Fleiss criterion. Rounding undoes the error in a sum that is exactly 5.
        round(least(room_below - excess, room_above + excess), 9) < 5 as sparse
    from tails
    join oriented using (id)
)

select *, row_number() over (order by sparse, log_p, log_overall, group_id) as rank
from tested
