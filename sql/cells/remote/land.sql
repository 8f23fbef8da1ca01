-- Reads: arrived. Makes: cells. Drops: arrived.
-- The cells that came here, all or a sample, as cells.sql would leave them.
create or replace table cells as
select rowid + 1 as cell, columns('^key_'), {% for column in sums %}{{ column.name }}::{{ column.type }} as {{ column.name }}, {% endfor %}

from arrived;

drop table arrived
