-- Reads: estimates, contrasts, design_effects, key_separators, slots.
-- Makes: graded_splits. Drops: estimates.
-- One row per split, with its claims tested and its verdict.
{% import "engine/macros.sql" as math %}
{% import "outcomes/macros.sql" as o %}
{% import "store/macros.sql" as store %}
{# The root in z(k), for k = of_c * c + of_a * a. #}
{% macro root(of_c, of_a) -%}
    sqrt(greatest(0
    {%- for aa, ac, cc in [("robust_aa", "robust_ac", "robust_cc"), ("pooled_aa", "pooled_aa", "pooled_cc")] %},
        {{ "%e" % of_c ** 2 }} * part.{{ cc }} / pow(whole.spread, 2)
            + {{ "%e" % of_a ** 2 }} * part.{{ aa }} / pow(part.spread, 2)
            + {{ "%e" % (2 * of_c * of_a) }} * part.{{ ac }} / (whole.spread * part.spread)
    {%- endfor %})) * widening
{%- endmacro %}
{% macro z(estimate, root) %}coalesce(({{ estimate }}) / nullif({{ root }}, 0), 0){% endmacro %}
{% macro of_verdict(name, both, holds) -%}
    case verdict when 'holds' then {{ holds }} when 'vanishes' then {{ name }}_vanishes
        when 'appears' then {{ name }}_appears
        else {{ both }}({{ name }}_vanishes, {{ name }}_appears) end
{%- endmacro %}
{% set half = limits.HALF %}
{{ store.dictionary("tokens") }}

create table graded_splits as
-- Errors grow by the root of the largest design effect, among the units other than the split's own separator.
with widened as (
    select
        *,
        {% if layout.keys %}
        (
            select sqrt(coalesce(max(design_effect), 1))
            from design_effects as effects
            join key_separators using (key)
            where effects.label = estimates.label and effects.attribute = sides.attribute
                and key_separators.separator <> estimates.separator
        ) as widening
        {% else %}
        1 as widening
        {% endif %}
    from estimates
    join (select distinct contrast, attribute, slot_1, slot_2 from contrasts) as sides using (contrast)
    where separator >= 0
),

scored as materialized (
    select
        row_number() over () as split,
        contrast,
        attribute,
        part.separator,
        label,
        -- Side 1 has the higher overall ratio; on a tie, the lower adjusted one.
        if(slot_1 is not null and coalesce(nullif(whole.slope, 0), -part.slope) < 0, -1, 1) as turn,
        slot_1,
        slot_2,
        whole.slope as overall,
        part.slope as adjusted,
        {{ root(0, 1) }} as error,
        {{ z("overall", "sqrt(greatest(whole.robust_aa, whole.pooled_aa)) / whole.spread * widening") }}
            as z_overall,
        {{ z("adjusted", "error") }} as z_adjusted,
        greatest(0, least(abs(z_overall),
            sign(overall) * {{ z("overall * %e - adjusted" % half, root(half, -1)) }})) as z_vanishes,
        greatest(0, least(abs(z_adjusted),
            sign(adjusted) * {{ z("adjusted * %e - overall" % half, root(-1, half)) }})) as z_appears,
        least(1, part.spread / whole.spread) as overlap,
        {% for name, choose in [("cover", "least"), ("wider_cover", "greatest")] %}
        if(slot_1 is null, part.covered / part.records, {{ choose }}(
            part.first_covered / part.first_records,
            (part.covered - part.first_covered) / (part.records - part.first_records)
        )) as {{ name }},
        {% endfor %}
        greatest(0, 1 - part.residual / nullif(whole.residual, 0)) as outcome_share
    from widened as part
    join (select * from estimates where separator < 0) as whole using (contrast, label)
),

-- Splits of one label, attribute and separator share one weight.
families as materialized (
    select label, attribute, separator, count(*) as size from scored group by all
),

claims as (
    select split, vanishes, {{ math.log_tail("tail") }} as log_p, log_p + ln(size) as log_weighted
    from (
        select split, size, unnest([true, false]) as vanishes, unnest([z_vanishes, z_appears]) / sqrt(2) as tail
        from scored
        join families using (label, attribute, separator)
    )
    where tail > 0
),

-- Weighted Benjamini-Hochberg over two claims for each split. Those with p = 1 are not listed, so each
-- family adds one row that stands for them.
entered as (
    select split, vanishes, log_p, log_weighted, 1 as claims from claims
    union all
    select null, null, 0, ln(size), 2 * count(*) - count_if(z_vanishes > 0) - count_if(z_appears > 0)
    from scored
    join families using (label, attribute, separator)
    group by size
),

adjusted_claims as materialized (
    select
        split,
        vanishes,
        log_p,
        log_weighted,
        least(0, min(log_weighted + ln(2 * (select count(*) from families) / place))
            over (order by log_weighted desc range unbounded preceding)) as log_q
    from (select *, sum(claims) over (order by log_weighted) as place from entered where claims > 0)
),

judged as (
    select
        scored.*,
        {% for claim, test in [("vanishes", "vanishes"), ("appears", "not vanishes")] %}
        exp(coalesce({{ claim }}.log_p, 0)) as p_{{ claim }},
        exp(coalesce({{ claim }}.log_q, 0)) as q_{{ claim }},
        {% endfor %}
        case
            when (q_vanishes <= {{ limits.CHANCE }}) <> (q_appears <= {{ limits.CHANCE }})
                then if(q_vanishes <= {{ limits.CHANCE }}, 'vanishes', 'appears')
            when overall * adjusted < 0 then 'reverses'
            when abs(adjusted) < abs(overall) * ({{ limits.HALF }} - 1e-12) then 'vanishes'
            when abs(overall) < abs(adjusted) * ({{ limits.HALF }} - 1e-12) then 'appears'
            else 'holds'
        end as verdict
    from scored
    left join (select * from adjusted_claims where vanishes) as vanishes using (split)
    left join (select * from adjusted_claims where not vanishes) as appears using (split)
)

select
    'c' || left(md5(concat_ws(
        '|',
        {{ store.tokens(names | batch(1)) }}[attribute + 1],
        getvariable('tokens')[slot_1],
        getvariable('tokens')[slot_2],
        {{ store.tokens(separator_names | batch(1)) }}[separator + 1],
        {{ store.tokens(label_names | batch(1)) }}[label + 1]
    )), 16) as split_id,
    contrast,
    label,
    attribute,
    separator,
    turn,
    if(turn < 0, slot_2, slot_1) as side_1,
    if(turn < 0, slot_1, slot_2) as side_2,
    verdict,
    {{ of_verdict("z", "least", 0) }} as z,
    {{ of_verdict("p", "greatest", 1) }} as p_value,
    {{ of_verdict("q", "greatest", 1) }} as q_value,
    case
        when verdict = 'holds' then null
        when q_value <= {{ limits.CHANCE }} then 'strong'
        when p_value <= {{ limits.CHANCE }} then 'suggestive'
        else 'weak'
    end as evidence,
    -- Adding 0 turns -0 into 0.
    {% for name, steps in [("overall_diff", "turn * overall"), ("adjusted_diff", "turn * adjusted"),
        ("adjusted_se", "error")] %}
    {{ o.difference(layout.outcomes, steps ~ " * " ~ o.norm(layout.outcomes)) }} + 0 as {{ name }},
    {% endfor %}
    turn * z_overall + 0 as z_overall,
    turn * z_adjusted + 0 as z_adjusted,
    overlap,
    cover,
    wider_cover,
    outcome_share
from judged;

drop table estimates
