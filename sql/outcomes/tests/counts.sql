{# Reads: shared_strata, oriented.
   Gives one row per group: Pearson's and the Cochran-Mantel-Haenszel test, for counts of positives. #}
{% import "engine/macros.sql" as math %}
{% import "discovery/macros.sql" as exact %}
with terms as (
    select
        *,
        (n_1 + n_2)::double as n,
        (total_1 + total_2)::double as positives,
        -- Side 1's positives less those expected.
        {{ math.double(exact.cross(layout)) }} / n as excess,
        n_1::double * n_2 / n as weight
    from shared_strata
    where label in {{ labels | literal }}
),

summed as (
    select
        id,
        count(*)::integer as shared_strata,
        count(case when excess = 0 then 1 end)::integer as tied_strata,
        {{ math.steady_sum("excess", signed=true) }} as excess,
        {{ math.steady_sum("weight") }} as weight,
        {{ math.steady_sum("weight * positives * (n - positives) / (n * greatest(n - 1, 1))") }} as variance,
        -- How far side 1's positives could fall and rise within the margins. Whole doubles add up exactly.
        sum(least(total_1, n_2 - total_2)::double) as room_below,
        sum(least(total_2, n_1 - total_1)::double) as room_above
    from terms
    group by id
)

select
    sides.* exclude (n, positives),
    shared_strata,
    tied_strata,
    excess / weight as adjusted,
    greatest(abs({{ exact.cross(layout) }}::double) / n - 0.5, 0)
        / sqrt(2 * (n_1::double * n_2) * (positives * (n - positives)) / (n * n * n)) as tail_overall,
    case when variance > 0 then greatest(abs(excess) - 0.5, 0) / sqrt(2 * variance) else 0 end as tail_adjusted,
    -- The Mantel-Fleiss criterion. Rounding undoes the error in a sum that is exactly 5.
    round(least(room_below - excess, room_above + excess), 9) < 5 as sparse
from (select *, (n_1 + n_2)::double as n, (total_1 + total_2)::double as positives from oriented) as sides
join summed using (id)
