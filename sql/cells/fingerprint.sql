-- Reads: cells, slots.
-- Gives a digest of all cells that no DuckDB version changes.
{% import "cells/macros.sql" as m %}
select md5(concat(
    (select string_agg(token, '' order by slot) from slots),
    {% if digest is not none %}
    {{ digest }}
    {% elif numbered %}
    (
        select bit_xor(md5_number_lower(concat_ws(',', cell
            {%- for field in fields %}, {{ m.code_in(field) }}{% endfor %}
            {%- for column in sums %}, {{ column.name }}{% endfor %})))
        from cells
    )
    {% else %}
    -- So many digests would take as long as the rest of the run.
    (select sum({{ m.scrambled("mixed") }}) from (select {{ m.mix(mixed) }} as mixed from cells))
    {% endif %}
))
