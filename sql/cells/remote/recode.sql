-- Reads: the source.
-- Gives the cells, given the reduced rows on a server: each code falls by the unused ones below it.
{% import "cells/macros.sql" as m %}
select
    {% for word in range(fields[-1].word + 1) %}
    {{ m.word(fields, codes, word) if recoded else "tag_%d" % word }} as tag_{{ word }},
    {% endfor %}
    {{ sums | map(attribute="name") | join(", ") }}
from (
    select
        {% for field in provisional if recoded %}
        {{ m.code_in(field) }}
            {% for gap in gaps[loop.index0] %}
            - cast({{ m.code_in(field) }} > {{ gap }} as integer)
            {% endfor %}
            as code_{{ loop.index0 }},
        {% endfor %}
        *
    from {{ relation }}
    where tag_0 >= 0
) as coded
