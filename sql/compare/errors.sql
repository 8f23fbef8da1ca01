-- Reads: the source, effects.
-- Gives the sums that sandwich errors need, from the cells: first for rows on their own, and then for each key's
-- units. Each row has the number of units, and the squared scores of each fit. A
-- cell's `x` is what the held columns leave of the contrast, and its `fit` is the outcome that the fit expects.
with fitted as (
    select
        {% for name, lookups in terms.items() %}
        {% for block, numbers in lookups.items() %}
        {{ d.element(numbers, "tag_%d" % block) if remote else "effects_%d.%s" % (block, name) }}
            {{- " +" if not loop.last }}
        {% endfor %}
            as {{ name }},
        {% endfor %}
        {% for unit in range(units) %}
        unit_{{ unit }},
        {% endfor %}
        {% for name, power in [("squares", 2), ("products", 1), ("per_squares", 0)] %}
        {{ d.double(outcome.second_moments(0)[loop.index0]) }} * 1e{{ power * outcome.coarseness }} as {{ name }},
        {% endfor %}
        {{ d.double("sum0") }} as total,
        {{ d.double("n") }} as weight
    from {{ relation }}
    {% for block in blocks if not remote %}
    -- In DuckDB a join is four times as fast as an index into a list.
    join (select * from effects where block = {{ block }}) as effects_{{ block }}
        on effects_{{ block }}.place = tag_{{ block }}
    {% endfor %}
    where tag_0 >= 0
),

scored as (
    select
        {% for unit in range(units) %}
        unit_{{ unit }},
        {% endfor %}
        {% for fit in fits %}
        x_{{ fit }} * (total - weight * fit_{{ fit }}) as score_{{ fit }},
        x_{{ fit }} * x_{{ fit }} * (squares - fit_{{ fit }} * (2 * products - fit_{{ fit }} * per_squares))
            as squares_{{ fit }}{{ "," if not loop.last }}
        {% endfor %}
    from fitted
)

select -1, count(*){% for fit in fits %}, sum(squares_{{ fit }}){% endfor %} from scored
{% for unit in range(units) %}
union all
-- A row with no key is a unit of its own.
select {{ unit }}, count(unit){% for fit in fits %}, sum(squares_{{ fit }}){% endfor %}

from (
    select
        unit_{{ unit }} as unit,
        {% for fit in fits %}
        case when unit_{{ unit }} is null then sum(squares_{{ fit }}) else power(sum(score_{{ fit }}), 2) end
            as squares_{{ fit }}{{ "," if not loop.last }}
        {% endfor %}
    from scored
    group by unit_{{ unit }}
) as by_unit
{% endfor %}
