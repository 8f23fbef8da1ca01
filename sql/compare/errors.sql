-- Reads: the source.
-- Gives the sums that sandwich errors need, from the cells: first for rows on their own, and then for each key's
-- units. Each row has the number of units, and the squared scores of the adjusted and of the overall fit. A
-- cell's `x` is what the held columns leave of the contrast, and its `fit` is the outcome that the fit expects.
{% set fits = ["adjusted", "overall"] %}
with fitted as (
    select
        {% for name, lookups in terms.items() %}
        {% for block, numbers in lookups.items() %}
        {{ d.element(numbers, "key_%d" % block) }}{{ " +" if not loop.last }}
        {% endfor %}
            as {{ name }},
        {% endfor %}
        {% for unit in range(units) %}
        cluster_{{ unit }},
        {% endfor %}
        {% for name, (column, scale) in moments.items() %}
        {{ d.double(column) }}{{ " * 1e%d" % scale if scale }} as {{ name }},
        {% endfor %}
        {{ d.double("sum0") }} as total,
        {{ d.double("n") }} as weight
    from {{ relation }}
    where key_0 >= 0
),

scored as (
    select
        {% for unit in range(units) %}
        cluster_{{ unit }},
        {% endfor %}
        {% for fit in fits %}
        {{ fit }}_x * (total - weight * {{ fit }}_fit) as {{ fit }}_score,
        {{ fit }}_x * {{ fit }}_x * (squares - {{ fit }}_fit * (2 * products - {{ fit }}_fit * unit_squares))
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
        cluster_{{ unit }} as unit,
        {% for fit in fits %}
        case when cluster_{{ unit }} is null then sum({{ fit }}_squares) else power(sum({{ fit }}_score), 2) end
            as {{ fit }}{{ "," if not loop.last }}
        {% endfor %}
    from scored
    group by cluster_{{ unit }}
) as by_unit
{% endfor %}
