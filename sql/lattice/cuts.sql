-- Reads cells and slots. Makes cut_values, one row per value that a cut takes in the records,
-- and cuts, one row per attribute or separator set with its place in the key.
{% import "lattice/macros.sql" as m %}
create table cut_values as
select attribute::smallint as cut, code::{{ layout.value_type }} as value, [slot] as slots, n
from slots
{% for cut in layout.sets %}
union all
select
    {{ cut.id }}::smallint,
    {{ m.cell_value(layout, cut) }}::{{ layout.value_type }},
    [{% for a in cut.attributes %}(a{{ a }} + {{ layout.first_slots[a] }})::integer, {% endfor %}],
    sum(n)::bigint
from cells
group by all
{% endfor %};

create table cuts as
select
    cut::smallint as cut,
    attributes,
    word::utinyint as word,
    shift::bigint as shift,
    mask::bigint as mask,
    compared,
    separator,
    domain
from (
    values
    {% for cut in layout.cuts %}
    ({{ cut.id }}, {{ cut.attributes | literal }}, {{ cut.word }}, {{ cut.shift }}, {{ cut.mask }},
        {{ cut.compared | literal }}, {{ cut.separator | literal }}){{ "," if not loop.last }}
    {% endfor %}
) as placed (cut, attributes, word, shift, mask, compared, separator)
join (select cut, count(*) as domain from cut_values group by cut) using (cut)
