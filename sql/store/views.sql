-- Reads paradox_groups. Makes the two views of a result schema. They name their table without a
-- schema, so that they work whatever the file is called.
{% macro shown(value) %}coalesce({{ value }}, '(missing)'){% endmacro %}
{% macro side(i) -%}
    attribute || ' = ' || {{ shown("value_" ~ i) }} || printf(' (%.1f%% of %,d)', 100 * rate_{{ i }}, n_{{ i }})
{%- endmacro %}

-- One row per group.
create view {{ schema }}.findings as
select
    rank,
    group_id,
    evidence,
    case
        when cardinality(context) = 0 then 'Overall'
        -- No lambda here: EXPORT DATABASE writes one in a syntax that DuckDB 2 does not import.
        else 'Where ' || (
            select string_agg(name || ' = ' || {{ shown("value") }}, ' and ' order by name)
            from (select unnest(map_keys(context)) as name, unnest(map_values(context)) as value)
        )
    end
    || ', the rate of ' || labels[1]
    || case when overall_diff = 0 then ' is the same for ' else ' is higher for ' end || {{ side(1) }}
    || case when overall_diff = 0 then ' as for ' else ' than for ' end || {{ side(2) }}
    || '; split by ' || array_to_string(separators[1], ' and ')
    {% if kind == "averaged" %}
    || ', it is lower on average across '
    {% elif kind == "amalgamation" %}
    || case when adjusted_diff < overall_diff then ', the difference is smaller in ' else ', the difference is larger in ' end
    {% else %}
    || case tied_strata
        when 0 then ', it is lower in '
        when shared_strata then ', it is the same in '
        else ', it is lower or the same in '
    end
    {% endif %}
    || case shared_strata
        when 1 then 'the one shared stratum'
        when 2 then 'both shared strata'
        else 'all ' || shared_strata || ' shared strata'
    end
    || printf(' (%+.1f points overall, %+.1f adjusted).', 100 * overall_diff, 100 * adjusted_diff) as finding,
    rate_1,
    rate_2,
    n_1,
    n_2,
    overall_diff,
    adjusted_diff,
    p_value,
    q_value,
    paradox_count
from paradox_groups;

-- One row per compared values (either way round), separator and label, with the best of its groups.
create view {{ schema }}.patterns as
with stated as (
    select * exclude (labels), unnest(labels) as label
    from (
        select rank, evidence, attribute, value_1, value_2, labels, unnest(separators) as separator
        from paradox_groups
    )
),

folded as (
    select
        separator,
        label,
        min(rank) as rank,
        count(*) as contexts,
        count(*) filter (evidence = 'strong') as strong_contexts
    from stated
    -- least() and greatest() skip a missing value, which then matches no pair of real values.
    group by attribute, least(value_1, value_2), greatest(value_1, value_2), separator, label
)

select attribute, value_1, value_2, separator, label, contexts, strong_contexts, group_id, rank, evidence
from folded
join paradox_groups using (rank)
