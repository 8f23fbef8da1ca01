-- Reads: doubted_splits, joint, slots. Makes: ranked_splits, results.splits. Drops: doubted_splits.
{% import "store/macros.sql" as m %}
{{ m.dictionary("values") }}

-- One row per split, with its last caveat and its rank. A story is undone if, with all other columns held, a gap
-- that was to fade or reverse keeps half its size, or one that was to appear has the other sign.
create table ranked_splits as
with judged as (
    select doubted_splits.* replace (
        coalesce(caveat, case
            when evidence = 'strong' and list_contains(held, separator)
                and if(verdict = 'appears', joint_diff * adjusted_diff < 0,
                    joint_diff / overall_diff >= {{ limits.HALF }})
                then 'fragile'
        end) as caveat
    )
    from doubted_splits
    left join joint
        on joint.label = doubted_splits.label
        and joint.attribute = doubted_splits.attribute
        and joint.side_1 is not distinct from doubted_splits.side_1
        and joint.side_2 is not distinct from doubted_splits.side_2
)

select
    *,
    row_number() over (
        order by caveat is not null, evidence is distinct from 'strong', verdict <> 'reverses', z desc, split_id
    ) as rank
from judged;

-- The same rows with their names. The deep search fills in group_id.
create table results.splits as
select *, {{ m.story_id("label", "attribute", "separator", "'table'") }} as story_id
from (
    select
        split_id,
        rank,
        {{ label_names | literal }}[label + 1] as label,
        {{ names | literal }}[attribute + 1] as attribute,
        {{ separator_names | literal }}[separator + 1] as separator,
        getvariable('values')[side_1] as value_1,
        getvariable('values')[side_2] as value_2,
        verdict,
        evidence,
        caveat,
        overall_diff,
        adjusted_diff,
        adjusted_se,
        z_overall,
        z_adjusted,
        p_value,
        q_value,
        overlap,
        cover,
        outcome_share,
        null::varchar as group_id
    from ranked_splits
)
order by rank;

drop table doubted_splits
