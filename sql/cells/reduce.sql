-- Reads the source. Gives one row per combination of attribute values, with its records and positives.
-- Records that are to be dropped make one row of their own.
with readings as (
    select
        {% for attribute in attributes %}
        {{ attribute }} as v{{ loop.index0 }},
        {% endfor %}
        {% for label in labels %}
        {{ label }} as y{{ loop.index0 }},
        {% endfor %}
        {{ weight }} as n,
        {{ copies if counted_labels else weight }} as scale
    from {{ relation }}
    where {{ weight }} > 0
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
    {% for label in labels %}
    cast(sum(y{{ loop.index0 }} * scale) as bigint) as p{{ loop.index0 }},
    {% endfor %}
    cast(sum(n) as bigint) as n
from judged
group by {{ range(1, attributes | length + 2) | join(", ") }}
