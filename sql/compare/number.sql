-- Changes: reduced.
-- Keeps only the compared cells, and gives each a tag of its own: its place in their order.
create or replace table reduced as
select *, (row_number() over () - 1)::integer as tag_{{ tag }} from reduced where tag_0 >= 0
