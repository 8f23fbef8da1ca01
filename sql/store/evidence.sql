-- Reads: group_strata, oriented, coverages, contexts, design_effects, slots. Makes: evidence.
-- One row per group, with its id, counts, tests and rank. P-values stay logarithms until the end, so
-- that ranks hold where they underflow.
{% import "engine/macros.sql" as math %}
{% import "discovery/macros.sql" as exact %}
{% import "store/macros.sql" as m %}
{{ m.dictionary("tokens") }}

create table evidence as
-- These are not turned, so a test's `adjusted` is not either.
with shared_strata as not materialized (
    select * from group_strata where is_first_label and n_1 > 0 and n_2 > 0
),

statistics as (
    {% for tests, labels in layout.labels_by_tests.items() %}
    ({% include "outcomes/tests/" ~ tests ~ ".sql" %}){{ " union all" if not loop.last }}
    {% endfor %}
),

{% if layout.keys %}
-- Both tests give way to the largest design effect of the group's first label and its attribute.
widened as (
    select statistics.* replace (
        tail_overall / coalesce(widening, 1) as tail_overall,
        tail_adjusted / coalesce(widening, 1) as tail_adjusted
    )
    from statistics
    left join (
        select label as widened_label, slot, sqrt(max(design_effect)) as widening
        from design_effects
        join slots using (attribute)
        group by all
    ) on slot = slot_1 and widened_label = label
),
{% endif %}

tails as (
    select
        *,
        {{ math.log_tail("tail_overall") }} as log_overall,
        {{ math.log_tail("tail_adjusted") }} as log_adjusted
    {% if layout.keys %}
    from widened
    {% else %}
    from statistics
    {% endif %}
),

tested as (
    select
        id,
        'g' || left(md5(concat_ws(
            '|',
            context_token,
            getvariable('tokens')[least(slot_1, slot_2)],
            getvariable('tokens')[greatest(slot_1, slot_2)],
            {{ m.tokens(axis_names) }}[axes[1] + 1],
            {{ m.tokens(label_names | batch(1)) }}[labels[1] + 1]
        )), 16) as group_id,
        shared_strata,
        tied_strata,
        {{ exact.cross(layout) }}::double / (n_1::double * n_2) as overall,
        case when adjusted_sign = 0 then 0 else if(turn, -1, 1) * tails.adjusted end as adjusted,
        tail_adjusted,
        log_overall,
        log_adjusted,
        case when overall_sign * adjusted_sign < 0 then greatest(log_overall, log_adjusted) else 0 end as log_p,
        sparse
    from tails
    join (
        select context, coalesce(array_to_string(list_select(getvariable('tokens'), slots), ''), '') as context_token
        from contexts
    ) using (context)
)

select *, row_number() over (order by sparse, log_p, log_overall, group_id) as rank
from tested
