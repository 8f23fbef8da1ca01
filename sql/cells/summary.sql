-- Reads: cells, slots.
-- Gives one row: the weight, and for each label its total, whether it varies, its squared residuals, the
-- cells' mean distance from its overall ratio, and its variance. For that distance, a sample of the cells will do.
{% import "cells/macros.sql" as m %}
with whole as (
    select
        {{ m.folded(sums, witnesses) }}
    from slots
    where attribute = 0
)

select
    n,
    {% for outcome in outcomes %}
    {% set i = loop.index0 %}
    {% import "outcomes/" ~ outcome.moments ~ ".sql" as own %}
    sum{{ i }},
    {{ "sum%d not in (0, n)" % i if outcome.yes_no else "least%d < greatest%d" % (i, i) }},
    {{ own.scatter(outcome, "", i) }},
    {% if outcome.yes_no %}
    1,
    {% else %}
    (
        select sum(abs(cell.sum{{ i }} - cell.n * (whole.sum{{ i }} / whole.n))) / sum(cell.n)
        from {{ cells }} as cell
    ),
    {% endif %}
    {% if outcome.yes_no %}
    sum{{ i }} / n * (1 - sum{{ i }} / n),
    {% else %}
    {{ own.scatter(outcome, "", i) }} / {{ own.per_squares(outcome, "", i) }},
    {% endif %}
    {% endfor %}
from whole
