-- Reads: results.categories.
-- Gives one row per attribute and value. Those of keys come later, and are left out.
select attribute, value, step, twin, {{ "weight" if sampled else "records" }}::double, rates
from {{ schema }}.categories
where attribute in {{ attributes | literal }}
order by category_id
