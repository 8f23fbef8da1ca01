-- Reads: cells. Makes: keyed_cells.
-- One row per cell, with its values packed into words.
{% import "lattice/macros.sql" as m %}
create table keyed_cells as
select
    cell,
    {% for word in layout.all_words %}
    0::bigint
    {% for axis in layout.axes if axis.word == word %}
        | ({{ m.cell_value(layout, axis) }} << {{ axis.shift }})
    {% endfor %}
        as key_{{ word }},
    {% endfor %}
    {% for column in layout.sums %}
    {{ column.name }}::{{ column.type }} as {{ column.name }},
    {% endfor %}
from cells
