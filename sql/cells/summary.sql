-- Reads: cells, slots.
-- Gives one row: a digest of all cells that no DuckDB version changes, and for each label its total,
-- whether it varies, its squared residuals, and the cells' mean distance from its overall ratio.
{% import "cells/macros.sql" as m %}
with whole as (
    select
        {% for column in sums %}
        sum({{ column.name }}) as {{ column.name }},
        {% endfor %}
        {% for witness in witnesses %}
        {{ witness.fold }}({{ witness.name }}) as {{ witness.name }},
        {% endfor %}
    from slots
    where attribute = 0
)

select
    md5(concat(
        (select string_agg(token, '' order by slot) from slots),
        {% if digest is not none %}
        {{ digest }}
        {% elif numbered %}
        (
            select bit_xor(md5_number_lower(concat_ws(',', cell
                {%- for field in fields %}, {{ m.code_in(field) }}{% endfor %}{% for column in sums %}, {{ column.name }}{% endfor %})))
            from cells
        )
        {% else %}
        -- So many digests would take as long as the rest of the run.
        (select sum({{ m.scrambled("mixed") }}) from (select {{ m.mix(mixed) }} as mixed from cells))
        {% endif %}
    )),
    {% for outcome in outcomes %}
    {% set i = loop.index0 %}
    {% import "outcomes/" ~ outcome.kind ~ ".sql" as own %}
    sum{{ i }},
    {{ "sum%d not in (0, n)" % i if outcome.yes_no else "least%d < greatest%d" % (i, i) }},
    {{ own.scatter("", i) }},
    {% if outcome.yes_no %}
    1,
    {% else %}
    (select sum(abs(cells.sum{{ i }} - cells.n * (whole.sum{{ i }} / whole.n))) / sum(cells.n) from cells),
    {% endif %}
    {% endfor %}
from whole
