-- Reads: results.splits, context_stories. Makes: results.stories.
-- One row per story, with no sentence or joint_diff yet. Before the deep search, those of the whole table alone.
{% import "store/macros.sql" as m %}
create or replace table results.stories as
with told as (
    select
        *,
        list(separator) filter (evidence = 'strong' and caveat is null) over (
            partition by label, attribute, value_1, value_2 order by rank
            rows between 1 following and unbounded following
        ) as others,
        list(story_id) filter (evidence = 'strong') over (partition by label, attribute) as strong_ids
    from results.splits
    where evidence = 'strong' or group_id is not null
    qualify row_number() over (partition by label, attribute order by rank) = 1
),

gathered as (
    select
        * exclude (rank, others, story_id, strong_ids),
        rank as place,
        'table' as scope,
        map()::map(varchar, varchar) as context,
        coalesce(others, []) as other_separators,
        list_sort(list_distinct([story_id] || coalesce(strong_ids, []))) as alias_ids
    from told
    {% if in_contexts %}
    union all by name
    select *, 'context' as scope, {{ (kind.verdict or kind.name) | literal }} as verdict, 'strong' as evidence
    from context_stories
    {% endif %}
)

select
    {{ m.story_id("label", "attribute", "separator", "scope") }} as story_id,
    row_number() over (order by caveat is not null, evidence is distinct from 'strong', scope <> 'table', place)
        as rank,
    scope,
    context,
    label,
    attribute,
    separator,
    value_1,
    value_2,
    verdict,
    evidence,
    caveat,
    overall_diff,
    adjusted_diff,
    adjusted_se,
    outcome_share,
    q_value,
    split_id,
    group_id,
    other_separators,
    null::varchar as story,
    null::double as joint_diff,
    alias_ids
from gathered
order by rank
