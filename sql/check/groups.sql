-- Reads: results.paradox_groups, results.categories, results.doubts, results.splits, results.stories.
-- Gives one row per label and paradox group in a subgroup that may be a story. `stories` has just one such
-- group for a label and an attribute, so a reversal in a second subgroup would go unseen there.
with twins as (
    select distinct attribute as name, twin from results.categories where twin is not null
),

found as (
    select
        groups.*,
        coalesce(one.twin, attribute) as told_attribute,
        coalesce(other.twin, separator[1]) as told_separator
    from (
        select
            rank, group_id, evidence, context, attribute, value_1, value_2,
            separators[1] as separator,
            unnest(labels) as label
        from results.paradox_groups
        where evidence in {{ evidence | literal }}
            and cardinality(context) > 0 and value_1 is not null and value_2 is not null
    ) as groups
    left join twins as one on one.name = attribute
    left join twins as other on other.name = separator[1]
),

doubted as (
    select
        label,
        coalesce(list(attribute) filter (caveat = 'restates'), []) as restating,
        coalesce(list(attribute) filter (caveat = 'leaks' and not by_name), []) as leaking,
        coalesce(list(attribute) filter (caveat = 'leaks'), []) as leaking_separators
    from results.doubts
    group by label
),

-- What is wrong with a comparison in the whole table is wrong with it in a part.
flawed as (
    select label, attribute as told_attribute, separator as told_separator, true as is_flawed
    from results.splits
    group by label, attribute, separator
    having bool_or(caveat = 'related')
        {% if evidence == ["strong"] %}
        or bool_and(coalesce(caveat, 'leaks') <> 'leaks') filter (evidence = 'strong')
        {% endif %}
)

select
    group_id,
    evidence,
    label,
    context,
    attribute,
    value_1,
    value_2,
    separator,
    if(list_contains(leaking, attribute) or list_has_any(leaking_separators, separator), 'leaks', null) as caveat,
    story
from found
left join doubted using (label)
left join flawed using (label, told_attribute, told_separator)
left join (select group_id, label, story from results.stories where scope = 'context') using (group_id, label)
where story is not null or not (
    coalesce(is_flawed, false)
    or coalesce(list_has_any(restating, [attribute] || separator || map_keys(context)), false)
    or coalesce(list_has_any(leaking, map_keys(context)), false)
)
order by rank, label
