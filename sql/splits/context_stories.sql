-- Reads: contexts, results.paradox_groups, evidence, oriented, oriented_strata, graded_splits, twins, twin_slots,
-- slots. Makes: context_stories.
-- One row per label and attribute with a strong group that the whole table does not tell of. The group is
-- restated in the attributes that stand for their twins.
{% import "store/macros.sql" as m %}
{% macro readable(slot) %}coalesce(getvariable('twins')[{{ slot }}], {{ slot }}){% endmacro %}
{{ m.dictionary("names", "values") }}
set variable twins = (select list(twin order by slot) from slots left join twin_slots using (slot));

create table context_stories as
with strong as materialized (
    select id, group_id, rank, overall_diff, adjusted_diff, q_value, tail_adjusted,
        slots as context, slot_1, slot_2, axes, label
    from oriented
    join (
        select id, tail_adjusted, found.*
        from (select id, rank, tail_adjusted from evidence)
        join (
            select group_id, rank, overall_diff, adjusted_diff, q_value
            from results.paradox_groups
            where evidence = 'strong' and value_1 is not null and value_2 is not null
        ) as found using (rank)
    ) using (id)
    join contexts using (context)
    where len(slots) > 0
),

measured as (
    select
        id,
        sum(n_1 / (n_1::bigint + n_2) * n_2) * (1 / sum(n_1) + 1 / sum(n_2)) as overlap,
        least(sum(if(n_2 > 0, n_1, 0)) / sum(n_1), sum(if(n_1 > 0, n_2, 0)) / sum(n_2)) as cover
    from oriented_strata
    semi join strong using (id)
    where is_first_label
    group by id
),

restated as (
    select strong.*, overlap, cover, one.as_side as attribute, coalesce(other.as_separator, axes[1]) as separator
    from strong
    join measured using (id)
    join slots on slot = slot_1
    join twins as one on one.attribute = slots.attribute
    left join twins as other on other.attribute = axes[1]
),

best as (
    select *
    from restated
    anti join (select * from graded_splits where evidence = 'strong') using (label, attribute, separator)
    where {{ m.caveat(restating, "[attribute] || %s[separator + 1]" % (layout.axes | map(attribute="attributes")
        | list | literal)) }} is null
    qualify row_number() over (partition by label, attribute order by len(context), rank) = 1
)

select
    rank as place,
    {{ m.population("list_sort(list_distinct(list_transform(context, lambda slot: %s)))" % readable("slot")) }}
        as context,
    {{ label_names | literal }}[label + 1] as label,
    getvariable('names')[{{ readable("slot_1") }}] as attribute,
    {{ axis_texts | literal }}[separator + 1] as separator,
    getvariable('values')[{{ readable("slot_1") }}] as value_1,
    getvariable('values')[{{ readable("slot_2") }}] as value_2,
    overall_diff,
    adjusted_diff,
    abs(adjusted_diff) / (sqrt(2) * tail_adjusted) as adjusted_se,
    q_value,
    group_id,
    list_transform(list_filter(axes, lambda axis: axis <> best.separator),
        lambda axis: {{ axis_texts | literal }}[axis + 1])
        as other_separators
from best
