-- Reads: the source.
-- Gives one row: what summary.sql would add to the fingerprint for the cells on a server.
{% import "cells/macros.sql" as m %}
select sum(cast({{ m.scrambled("mixed") }} as {{ m.portable("hugeint") }}))
from (select cast({{ m.mix(mixed) }} as bigint) as mixed from {{ relation }}) as mixes
