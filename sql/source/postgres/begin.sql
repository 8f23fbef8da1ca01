-- Reads: pg_catalog.pg_settings.
-- Has a transaction print values as DuckDB does. All of this ends with it.
set local timezone = {{ zone | literal }};
set local datestyle = 'ISO';
set local intervalstyle = 'postgres';
set local extra_float_digits = 3;
set local standard_conforming_strings = on;
set local client_encoding = 'UTF8';
-- The planner cannot tell how few groups a masked tag makes, and would sort every row to find them.
set local enable_sort = off;
select set_config('work_mem', greatest(setting::bigint, 65536)::text, true)
from pg_catalog.pg_settings
where name = 'work_mem';
-- Compiling such long expressions takes longer than running them.
set local jit = off
