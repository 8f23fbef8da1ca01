-- Reads: slots.
-- Gives one row per attribute, or per key given key_slots: for each label, whether the attribute restates
-- it, which is to fix one of its classes, or to bin the very number.
select
    attribute,
    [
        {% for outcome in outcomes %}
        {% set i = loop.index0 %}
        {% if not outcome.yes_no %}
        bool_and(least{{ i }} = greatest{{ i }})
            or attribute in (select unnest({{ binned | literal }}::bigint[]))
            and coalesce(bool_and(apart{{ i }}), false),
        {% elif "classes%d" % i in witnesses | map(attribute="name") %}
        -- A class is fixed if no value holds it together with another.
        bool_and(sum{{ i }} in (0, n))
            or bit_or(classes{{ i }}) & ~bit_or(if(bit_count(classes{{ i }}) > 1, classes{{ i }}, 0)) > 1,
        {% else %}
        bool_and(sum{{ i }} in (0, n)),
        {% endif %}
        {% endfor %}
    ]
from (
    select
        *,
        {% for outcome in outcomes %}
        {% if not outcome.yes_no %}
        least{{ loop.index0 }} > lag(greatest{{ loop.index0 }})
            over (partition by attribute, value is null order by least{{ loop.index0 }}) as apart{{ loop.index0 }},
        {% endif %}
        {% endfor %}
    from {{ slots }}
)
group by attribute
order by attribute
