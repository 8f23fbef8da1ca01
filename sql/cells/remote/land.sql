-- Reads: arrived. Makes: cells. Drops: arrived.
-- The cells that came here, all or a sample, as cells.sql would leave them. A sample is called sampled_cells.
{% import "cells/macros.sql" as m %}
create table {{ cells }} as
select rowid + 1 as cell, columns('^tag_'), {{ m.typed(sums) }}
from arrived;

drop table arrived
