-- Reads: the source.
-- Gives one row for a column of numbers or dates: the least and the greatest, how many differ, whether
-- any is not whole, and the first value that cannot be read so.
with parsed as (
    select {{ reading }} as x, {{ nulled }} as nulled, {{ r.trimmed(column) }} as written
    from {{ relation }}
    where {{ records }} > 0
    {% if not crowded %}
    group by {{ d.name(column.name) }}
    {% endif %}
)

select
    {{ "min(x)" if numeric else r.bounded("min(x)") }},
    {{ "max(x)" if numeric else r.bounded("max(x)") }},
    count({{ "distinct " if not crowded }}x),
    {% if numeric and column.kind != "integer" %}
    coalesce(max({{ d.fraction("x") }}) > 0 or max(x) > 1.797e308 or min(x) < -1.797e308, false),
    {% else %}
    false,
    {% endif %}
    {% if column.kind == "text" %}
    min(case when x is null and nulled is null and not {{ r.among("lower(written)", markers) }} then written end)
    {% else %}
    {{ d.text("null") }}
    {% endif %}
from parsed
