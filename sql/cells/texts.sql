-- Reads: the source.
-- Gives one row per text that an expression reads from it.
select distinct x from (select {{ reading }} as x from {{ relation }}) as readings where x is not null
