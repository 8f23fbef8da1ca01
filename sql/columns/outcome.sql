-- Reads: the source.
-- Gives one row for a numeric outcome: its least and greatest finite value, the first value that is no
-- number and how many rows have such a one, and the rows that have a total but no units.
select
    min(case when units > 0 then x end),
    max(case when units > 0 then x end),
    min(stray),
    coalesce(sum(case when stray is not null then weight end), 0),
    coalesce(sum(case when units = 0 and x <> 0 then weight end), 0)
from (
    select
        {{ reading }} as x,
        {% if column.kind == "text" %}
        case when {{ any_number }} is null and not {{ r.among("lower(" ~ r.trimmed(column) ~ ")", markers) }}
            then {{ r.trimmed(column) }} end as stray,
        {% else %}
        {{ d.text("null") }} as stray,
        {% endif %}
        {{ rows }} as weight,
        {{ units }} as units
    from {{ relation }}
    where {{ rows }} > 0
) as readings
