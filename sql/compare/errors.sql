-- Reads: the source, effects.
-- Gives the sums that errors need, from the cells: one row for the rows on their own, and then one for each of
-- `units`. For each fit, it has the fields of RowScores or of UnitScores, which _model/errors.py explains.
{% import "compare/macros.sql" as m with context %}
{% set fits = range(spreads | length) %}
with fitted as (
    {{ m.fitted(units) | indent(4) }}
),

scored as (
    select
        *
        {%- for i in fits %},
        total - weight * fit_{{ i }} as e_{{ i }},
        {{ m.squared_residuals("fit_%d" % i) }} as ee_{{ i }}
        {%- endfor %}

    from fitted
)

select
    -1 as unit
    {%- for i in fits %},
    {% set xx = "x_%d * x_%d" % (i, i) %}
    sum({{ xx }} * ee_{{ i }}),
    sum(ee_{{ i }}),
    {{ "0" if outcome.yes_no else "sum(e_%d * ee_%d / seen)" % (i, i) }},
    sum(exposure),
    sum({{ xx }} * exposure),
    sum({{ xx }} * {{ xx }} * weight * weight / seen),
    0, 0, 0, 0, 0
    {%- endfor %}

from scored
{% for unit in units %}
union all
select
    {{ loop.index0 }}
    {%- for i in fits %},
    {% set leverage = "(s_%d / %s + a_%d * a_%d / nullif(s_%d * %s, 0))"
        % (i, m.number(spreads[i]), i, i, i, m.number(weight)) %}
    sum(times),
    -- A row with no key is a unit of its own. A unit that is a whole side has no residual to show.
    sum(case
        when times = 0 then alone_{{ i }}
        when {{ leverage }} < 0.999 then times * power(score_{{ i }} / (1 - {{ leverage }}), 2)
    end),
    sum(times * s_{{ i }} * {{ leverage }}),
    sum(times * s_{{ i }} * s_{{ i }}),
    sum(times * s_{{ i }} * a_{{ i }} * a_{{ i }}),
    sum(times * a_{{ i }} * a_{{ i }}),
    sum(times * power(a_{{ i }}, 4)),
    sum(times * a_{{ i }} * a_{{ i }} / n),
    -- A unit whose --per is 0 has no ratio that could differ from the others'.
    sum(case when n > {{ outcome.nil }} then times * e_{{ i }} * e_{{ i }} / n end),
    sum(case when n > {{ outcome.nil }} then times * ee_{{ i }} / n end),
    sum(times * (n - own_pairs / n))
    {%- endfor %}

from (
    {# Where the source's rows are the units, a cell stands for `copies` equal ones. #}
    {% set each = "sum(%s)" if unit else "%s / copies" %}
    select
        {{ "case when unit_%d is null then 0 else 1 end" % loop.index0 if unit else "copies" }} as times,
        {% for i in fits %}
        {{ each % "x_{0} * x_{0} * weight".format(i) }} as s_{{ i }},
        {{ each % "x_{0} * weight".format(i) }} as a_{{ i }},
        {{ each % "x_{0} * e_{0}".format(i) }} as score_{{ i }},
        {{ each % "x_{0} * x_{0} * ee_{0}".format(i) }} as alone_{{ i }},
        {{ each % "e_{0}".format(i) }} as e_{{ i }},
        {{ each % "ee_{0}".format(i) }} as ee_{{ i }},
        {% endfor %}
        {{ each % "weight * weight / seen" }} as own_pairs,
        {{ each % "weight" }} as n
    from scored
    {{ "group by unit_%d" % loop.index0 if unit }}
) as by_unit
{% endfor %}
