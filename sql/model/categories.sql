-- Reads: results.categories.
-- Gives one row per attribute and value. Those of keys come later, and are left out. Format 2 has no weight.
select attribute, twin, value, step, records, coalesce(weight, records), rates
from (from {{ schema }}.categories union all by name select null::double as weight where false)
where attribute in {{ names | literal }}
order by category_id
