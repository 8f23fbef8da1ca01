-- Reads: arrived, slots. Changes: key_slots, key_sums. Drops: arrived.
-- Adds one key's rows.
{% import "cells/macros.sql" as m %}
insert into key_slots by name
select
    (select count(*) from slots) + (select count(*) from key_slots) + row_number() over (order by unit) as slot,
    {{ key }} as attribute,
    unit as value,
    {{ m.folded(sums, witnesses) }}
from arrived
where arrived.attribute = 0
group by unit;

insert into key_sums
select {{ key }}, stratum, attribute, slot, {{ m.typed(sums) }}
from arrived
join (select attribute, provisional, slot from slots) using (attribute, provisional)
join (select slot as stratum, value from key_slots where attribute = {{ key }}) on value is not distinct from unit;

drop table arrived
