-- Reads: the source.
-- Gives one row for a column of numbers: for each quantile in turn, the two neighbouring values that it
-- falls between. Where the greatest value holds it, those are the last two.
with counted as (
    select x, cast(sum(records) as bigint) as records
    from (
        select {{ reading }} as x, sum({{ records }}) as records
        from {{ relation }}
        where {{ records }} > 0
        group by {{ d.name(column.name) }}
    )
    where x is not null
    group by x
),

running as (
    select
        x,
        sum(records) over (order by x rows unbounded preceding) - records as below,
        sum(records) over (order by x rows unbounded preceding) as up_to,
        (select sum(records) from counted) as total
    from counted
),

placed as (
    select x, case when up_to = total then {{ bins }} * total else {{ bins }} * below end as place, total
    from running
)

select
    {% for i in range(1, bins) %}
    max(case when place < {{ i }} * total then x end),
    min(case when place >= {{ i }} * total then x end){{ "," if not loop.last }}
    {% endfor %}
from placed
