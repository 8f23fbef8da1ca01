{# Reads: results.paradox_groups.
   Gives one row per group, with its sentence. Figures are written as in _outcomes/base.py.
   No if() here: DuckDB 2 stores it in a view as a function that 1.4 lacks. #}
{% macro own() -%}
    {% set texts = {} -%}
    {% for name, outcome in outcomes.items() %}
        {{- texts.setdefault(caller(outcome) | trim, []).append(name) or "" }}{% endfor -%}
    {% if texts | length == 1 %}{{ texts | first }}
    {%- else %}case{% for text, names in texts.items() %}
        {{- " " }}when labels[1] in {{ names | literal }} then {{ text }}{% endfor %} end
    {%- endif %}
{%- endmacro %}
{% macro number(outcome, value, gap, sign="") -%}
    {% set decimals = "greatest(%d, coalesce(%d - floor(log10(nullif(abs(%s) * %d, 0)))::integer, 0))"
        % (outcome.decimals, outcome.significant - 1, gap, outcome.magnify) -%}
    printf(case when {{ decimals }} > {{ most_decimals }}
        then '%{{ sign }}.{{ outcome.significant + 3 }}g'
        else '%{{ sign }},.' || {{ decimals }} || 'f' end, {{ outcome.magnify }} * {{ value }})
{%- endmacro %}
{% macro shown(value) -%}
    case when regexp_full_match({{ value }}, {{ numbers | literal }})
        then regexp_replace({{ value }}, {{ long_fraction | literal }}, '\1…', 'g')
        else coalesce({{ value }}, '(missing)') end
{%- endmacro %}
{% macro side(i) -%}
    attribute || ' = ' || {{ shown("value_" ~ i) }} || ' (' || {% call(outcome) own() %}
        {{ number(outcome, "rate_" ~ i, "coalesce(nullif(overall_diff, 0), adjusted_diff)") }}
            || {{ (outcome.suffix ~ outcome.among) | literal }}
    {% endcall %} || printf('%,d)', n_{{ i }})
{%- endmacro %}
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
    || ', ' || {% call(outcome) own() %}{{ outcome.subject | literal }}{% endcall %}

    || case when overall_diff = 0 then ' is the same for ' else ' is higher for ' end || {{ side(1) }}
    || case when overall_diff = 0 then ' as for ' else ' than for ' end || {{ side(2) }}
    || '; split by ' || array_to_string(separators[1], ' and ')
    || {{ kind.clause }}
    || case shared_strata
        when 1 then 'the one shared stratum'
        when 2 then 'both shared strata'
        else 'all ' || shared_strata || ' shared strata'
    end
    || ' (' || {% call(outcome) own() %}
        {{ number(outcome, "overall_diff", "overall_diff", "+") }}
            || {{ (outcome.gap_suffix ~ " overall, ") | literal }}
        || {{ number(outcome, "adjusted_diff", "adjusted_diff", "+") }}
    {% endcall %} || ' adjusted).' as finding,
    rate_1,
    rate_2,
    n_1,
    n_2,
    overall_diff,
    adjusted_diff,
    p_value,
    q_value,
    paradox_count
from {{ groups }}
