-- Reads: the source.
-- Gives one row per combination of attribute values, with its sums. Records that are to be dropped make
-- one row of their own.
with readings as (
    select
        {% for attribute in attributes %}
        {{ attribute }} as v{{ loop.index0 }},
        {% endfor %}
        {% for label in labels %}
        {{ label }} as y{{ loop.index0 }},
        {% endfor %}
        {% for witness in witnesses %}
        {{ witness.reading }} as {{ witness.name }},
        {% endfor %}
        {{ units }} as units,
        {{ rows }} as weight,
        {{ records }} as n
    from {{ relation }}
    where {{ records }} > 0
),

judged as (
    select
        *,
        true
        {% for label in labels %} and y{{ loop.index0 }} is not null{% endfor %}

        {% for attribute in attributes if drop_missing %} and v{{ loop.index0 }} is not null{% endfor %}
        as kept
    from readings
)

select
    kept,
    {% for attribute in attributes %}
    case when kept then v{{ loop.index0 }} end as v{{ loop.index0 }},
    {% endfor %}
    {% for witness in witnesses %}
    {{ witness.fold }}({{ witness.name }}) as {{ witness.name }},
    {% endfor %}
    {% for column in sums %}
    {% set type = "decimal(38, 0)" if column.type == "hugeint" else "bigint" %}
    cast(sum(cast({{ column.factors[0] }} as {{ type }}){% for factor in column.factors[1:] %} * {{ factor }}{% endfor %}) as {{ type }})
        as {{ column.name }}{{ "," if not loop.last }}
    {% endfor %}
from judged
group by {{ range(1, attributes | length + 2) | join(", ") }}
