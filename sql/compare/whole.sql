-- Reads: slots.
-- Gives one row: the rows, the variance of their outcome, and whether their outcome varies.
{% import "cells/macros.sql" as m %}
{% set outcome = outcomes[0] %}
{% import "outcomes/" ~ outcome.moments ~ ".sql" as own %}
with whole as (
    select {{ m.added(sums) }}{{ "min(least0) < max(greatest0) as differ" if not outcome.yes_no }}
    from slots
    where attribute = 0
)

select
    {{ own.rows(outcome, "", 0) }} as all_rows,
    {{ own.scatter(outcome, "", 0) }} / {{ own.per_squares(outcome, "", 0) }} as variance,
    {{ "sum0 not in (0, n)" if outcome.yes_no else "differ" }} as varies
from whole
