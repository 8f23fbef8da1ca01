-- Reads: reduced. Makes: cells. Drops: reduced.
-- One row per combination of values, whose codes have no gaps. `cell` is
-- above 0. Where it is `numbered` in the order of the values, no order of the source's rows changes it.
{% import "cells/macros.sql" as m %}
{% if not recoded %}
create view cells as
select rowid + 1 as cell, columns('^tag_'), {{ m.typed(sums) }}
from reduced
where tag_0 >= 0
{% else %}
create table cells as
with recoded as (
    select
        {% for field in provisional %}
        {% set found = occurring[loop.index0] %}
        {% if found[-1] == found | length - 1 %}
        {{ m.code_in(field) }} as code_{{ loop.index0 }},
        {% else %}
        {{ closed_up[loop.index0] | literal }}[{{ m.code_in(field) }} + 1] as code_{{ loop.index0 }},
        {% endif %}
        {% endfor %}
        rowid + 1 as cell,
        {{ sums | map(attribute="name") | join(", ") }}
    from reduced
    where tag_0 >= 0
)

select
    {% if numbered %}
    -- A few words, each with its first field highest, sort faster than a code for each attribute.
    row_number() over (order by
        {% for word in range(fields[-1].word + 1) %}
        {% for field in fields %}
        {% if field.word == word and field.mask %}
        code_{{ loop.index0 }} * {{ 2 ** (63 - field.shift) // (field.mask + 1) }}::bigint +
        {% endif %}
        {% endfor %}
        0{{ "," if not loop.last }}
        {% endfor %}
    ) as
    {% endif %}
    cell,
    {% for word in range(fields[-1].word + 1) %}
    {{ m.word(fields, codes, word) }} as tag_{{ word }},
    {% endfor %}
    {{ m.typed(sums) }}
from recoded;

drop table reduced
{% endif %}
