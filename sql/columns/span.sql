-- Reads: the source.
-- Gives one row for a column of numbers or dates: the least and the greatest, how many differ, how many
-- are not whole, and the first value that cannot be read so.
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
    {{ "count(case when abs(x) < 1e18 and x <> floor(x) or abs(x) > 1.797e308 then 1 end)" if numeric else "0" }},
    {% if column.kind == "text" %}
    min(case when x is null and nulled is null and not {{ r.among("lower(written)", markers) }} then written end)
    {% else %}
    {{ d.text("null") }}
    {% endif %}
from parsed
