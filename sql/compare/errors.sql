-- Reads: the source, effects.
-- Gives the sums that sandwich errors need, from the cells: first for rows on their own, and then for each key's
-- units. Each row has the number of units, and the squared scores of the adjusted and of the overall fit. A
-- cell's `x` is what the held columns leave of the contrast, and its `fit` is the outcome that the fit expects.
{% set fits = ["adjusted", "overall"] %}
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
        {% for name, (column, scale) in moments.items() %}
        {{ d.double(column) }}{{ " * 1e%d" % scale if scale }} as {{ name }},
        {% endfor %}
        {{ d.double("sum0") }} as total,
        {{ d.double("n") }} as weight
    from {{ relation }}
    {% for block in terms.adjusted_x if not remote %}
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
        {{ fit }}_x * (total - weight * {{ fit }}_fit) as {{ fit }}_score,
        {{ fit }}_x * {{ fit }}_x * (squares - {{ fit }}_fit * (2 * products - {{ fit }}_fit * per_squares))
            as {{ fit }}_squares{{ "," if not loop.last }}
        {% endfor %}
    from fitted
)

select -1, count(*), sum(adjusted_squares), sum(overall_squares) from scored
{% for unit in range(units) %}
union all
-- A row with no key is a unit of its own.
select {{ unit }}, count(unit), sum(adjusted), sum(overall)
from (
    select
        unit_{{ unit }} as unit,
        {% for fit in fits %}
        case when unit_{{ unit }} is null then sum({{ fit }}_squares) else power(sum({{ fit }}_score), 2) end
            as {{ fit }}{{ "," if not loop.last }}
        {% endfor %}
    from scored
    group by unit_{{ unit }}
) as by_unit
{% endfor %}
