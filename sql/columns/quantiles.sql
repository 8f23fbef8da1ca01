-- Reads: the source.
-- Gives one row per quantile bin of a column of numbers, from low to high: its least and its greatest value.
-- Where the greatest value of all holds a quantile, it is a bin of its own.
{% if buckets %}
{% set least, width = buckets %}
{% set bucket = "cast((x - %s) / %s as smallint)" % (r.double(least), r.double(width)) %}
-- Only the buckets in which a quantile falls are sorted. Any other is stood for by its two ends.
with buckets as (
    select {{ bucket }} as bucket, min(x) as low, max(x) as high, cast(sum(records) as bigint) as records
    from (select {{ reading }} as x, {{ records }} as records from {{ relation }} where {{ records }} > 0) as readings
    group by 1
    having min(x) is not null
),

marked as (
    select *, {{ bins }} * up_to % total <= {{ bins }} * records as crucial
    from (
        select
            *,
            sum(records) over (order by bucket rows unbounded preceding) as up_to,
            sum(records) over () as total
        from buckets
    ) as running
),

counted as (
    select x, cast(sum(records) as bigint) as records
    from (
        select low as x, records from marked where not crucial
        union all
        select high, 0 from marked where not crucial
        union all
        select x, records
        from (
            select {{ reading }} as x, {{ records }} as records from {{ relation }} where {{ records }} > 0
        ) as readings
        where {{ bucket }} in (select bucket from marked where crucial)
    ) as kept
    group by x
),
{% else %}
with counted as (
    select x, cast(sum(records) as bigint) as records
    from (
        select {{ reading }} as x, sum({{ records }}) as records
        from {{ relation }}
        where {{ records }} > 0
        group by {{ d.name(column.name) }}
    ) as readings
    where x is not null
    group by x
),
{% endif %}

running as (
    select
        x,
        sum(records) over (order by x rows unbounded preceding) - records as below,
        sum(records) over (order by x rows unbounded preceding) as up_to,
        (select sum(records) from counted) as total
    from counted
),

placed as (
    select x, case when up_to = total then {{ bins - 1 }} * total else {{ bins }} * below end as place, total
    from running
)

select min(x), max(x) from placed group by place - place % total order by 1
