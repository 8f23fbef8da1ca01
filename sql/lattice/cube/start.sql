-- Reads: hashed_cells. Makes: populations.
-- For now, one row per cell. A population is one word: the low bits say which attributes it has a
-- condition on, and the tag above them holds the values. A tag that is `short` bits long goes into one word
-- with its complement, so that one fold gives both all_0 and any_0. That is 4% of a run on nassCDS.
{% import "lattice/macros.sql" as m %}
{% set width = layout.attributes | length %}
create or replace table populations as
select
    (tag_0 << {{ width }}) | {{ 2 ** width - 1 }} as population,
    hash,
    {{ m.sums(layout) }},
    {% if short %}
    (xor(tag_0, {{ 2 ** short - 1 }}) << {{ short }}) | tag_0 as agreed
    {% else %}
    tag_0 as all_0,
    tag_0 as any_0
    {% endif %}
from hashed_cells
