-- Reads: arrived. Makes: first_level. Drops: arrived.
-- Level 0 as a server computed it, in the types of marginals. Its hashes are signed.
{% import "cells/macros.sql" as m %}
create or replace table first_level as
select
    part::integer as margin,
    (hash::hugeint & {{ hash_mask }})::ubigint as hash,
    {{ m.typed(layout.sums) }}
    {% for word in layout.words %}
    tag_{{ word }} as all_{{ word }},
    any_{{ word }},
    {% endfor %}
from arrived
order by margin;

drop table arrived
