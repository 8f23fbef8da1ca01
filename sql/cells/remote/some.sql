-- Reads: the source.
-- Gives one in `stride` of the cells on a server: the very ones that lattice/probe.sql would pick.
{% import "cells/macros.sql" as m %}
select * from {{ relation }}{{ " where " ~ m.sampled(tags, stride) if stride > 1 }}
