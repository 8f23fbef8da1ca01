-- Reads cells. Makes keyed_cells: one row per cell, with its values packed into words.
{% import "lattice/macros.sql" as m %}
create table keyed_cells as
select
    cell,
    {% for word in layout.all_words %}
    0::bigint
    {% for cut in layout.cuts if cut.word == word %}
        | ({{ m.cell_value(layout, cut) }} << {{ cut.shift }})
    {% endfor %}
        as key_{{ word }},
    {% endfor %}
    n::{{ layout.count_type }} as n,
    {% for label in layout.labels %}
    p{{ label }}::{{ layout.count_type }} as p{{ label }},
    {% endfor %}
from cells
