-- Reads strata and coverages. Makes profiles: one row per coverage and label, with its rate and a
-- byte, or lane, for each stratum. The lane's top bit says that the stratum has records, and the other
-- seven hold its rate, rounded. Rounding keeps order, so a higher lane always means a higher rate.
{% import "discovery/macros.sql" as m %}
create table profiles as
with lanes as (
    select
        cut,
        value,
        word::utinyint as word,
        (8 * (first + least(place, count - 1)))::ubigint as shift,
        place < rated as rated
    -- The commonest values get lanes of their own.
    from (select *, row_number() over (partition by cut order by n desc, value) - 1 as place from cut_values)
    join (
        values
        {% for lane in lanes %}
        ({{ lane.cut }}, {{ lane.word }}, {{ lane.first }}, {{ lane.count }}, {{ lane.rated }}){{ "," if not loop.last }}
        {% endfor %}
    ) as assigned (cut, word, first, count, rated) using (cut)
),

labelled as (
    select *, {{ "unnest(range(%d))" % (layout.labels | length) if layout.labels | length > 1 else 0 }}::smallint as label
    from strata
    join lanes using (cut, value)
    {% if complete %}
    where n >= {{ support }}
    {% endif %}
),

filled as (
    select
        parent,
        label,
        word,
        {{ m.positives(layout, "labelled") }} / n as rate,
        -- The square roots spend the seven bits on rare and near-certain outcomes too.
        (128 + rated::integer * (63.5 * (1 + sqrt(rate) - sqrt(1 - rate)))::integer)::ubigint << shift as lane
    from labelled
),

packed as (
    select
        parent as coverage,
        label,
        {% for word in words %}
        bit_or(case word when {{ word }} then lane else 0::ubigint end) as lanes_{{ word }},
        {% endfor %}
    from filled
    group by parent, label
    {% if complete %}
    having {% for lane in lanes %}{{ "or " if not loop.first }}{{ m.all_present("lanes", lane) }} {% endfor %}

    {% endif %}
)

select packed.*, {{ m.positives(layout, "coverages") }} / n as rate
from coverages
join packed using (coverage)
{% if complete %}
-- Against a side whose records all agree, complete strata can only repeat the overall difference.
where rate > 0 and rate < 1
{% endif %}
