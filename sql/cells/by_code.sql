-- Reads: reduced. Makes: by_code.
-- Rows that add up to the sums for each attribute and provisional code. Neighbouring fields are added up together
-- first, as that leaves few rows. Where a server has `folded` them so already, each chunk has its own part of the rows.
{% import "cells/macros.sql" as m %}
create view by_code as
{% for chunk in chunks %}
{% set word = fields[chunk[0]].word %}
select
    unnest({{ chunk | literal }}) as attribute,
    unnest([{% for a in chunk %}{{ m.code_in(fields[a]) }}, {% endfor %}]) as provisional,
    * exclude (tag_{{ word }})
from (
    select
        tag_{{ word }} & (0{% for a in chunk %} + {{ fields[a].mask * 2 ** fields[a].shift }}{% endfor %})
            as tag_{{ word }},
        {{ m.folded(sums, witnesses) }}
    from reduced
    where reduced.tag_{{ word }} >= 0{{ " and part = %d" % loop.index0 if folded }}

    group by 1
)
{{ "union all" if not loop.last }}
{% endfor %}
