-- Reads: hashed_cells. Makes: populations.
-- For now, one row per cell. A population is one word: the low bits say which attributes it has a
-- condition on, and the key above them holds the values.
{% import "lattice/macros.sql" as m %}
{% set width = layout.attributes | length %}
create or replace table populations as
select
    (key_0 << {{ width }}) | {{ 2 ** width - 1 }} as population,
    hash,
    {{ m.sums(layout) }},
    key_0 as all_0,
    key_0 as any_0
from hashed_cells
