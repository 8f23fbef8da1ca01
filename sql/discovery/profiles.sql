-- Reads: strata, coverages, axis_values. Makes: profiles.
-- One row per coverage and label, with its standing and a byte, or lane, for each stratum. The lane's top
-- bit says that the stratum has records, and the other seven hold its standing, rounded. Rounding keeps
-- order, so a higher lane always means a higher ratio.
{% import "discovery/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
create table profiles as
with lanes as (
    select
        axis,
        value,
        word::utinyint as word,
        (8 * (first + least(place, count - 1)))::ubigint as shift,
        place < rated as rated
    -- The commonest values get lanes of their own.
    from (select *, row_number() over (partition by axis order by n desc, value) - 1 as place from axis_values)
    join (
        values
        {% for lane in lanes %}
        ({{ lane.axis }}, {{ lane.word }}, {{ lane.first }}, {{ lane.count }}, {{ lane.rated }}){{ "," if not loop.last }}
        {% endfor %}
    ) as assigned (axis, word, first, count, rated) using (axis)
),

labelled as (
    select *, {{ "unnest(range(%d))" % (layout.labels | length) if layout.labels | length > 1 else 0 }}::smallint as label
    from strata
    join lanes using (axis, value)
    {% if complete %}
    where n >= {{ support }}
    {% endif %}
),

filled as (
    select
        parent,
        label,
        word,
        {{ o.standing(layout, "labelled.") }} as standing,
        -- The square roots spend the seven bits on rare and near-certain outcomes too.
        (128 + rated::integer * (63.5 * (1 + sqrt(standing) - sqrt(1 - standing)))::integer)::ubigint << shift as lane
    from labelled
),

packed as (
    select
        parent as coverage,
        {{ "label" if layout.labels | length > 1 else "0::smallint as label" }},
        {% for word in words %}
        bit_or(case word when {{ word }} then lane else 0::ubigint end) as lanes_{{ word }},
        {% endfor %}
    from filled
    group by parent{{ ", label" if layout.labels | length > 1 }}
    {% if complete %}
    having {% for lane in lanes %}{{ "or " if not loop.first }}{{ m.all_present("lanes", lane) }} {% endfor %}

    {% endif %}
)

select packed.*, {{ o.standing(layout, "coverages.") }} as standing
from packed
join coverages using (coverage)
{% if complete %}
-- Against a side whose records all agree, complete strata can only repeat the overall difference.
where standing > 0 and standing < 1
{% endif %}
