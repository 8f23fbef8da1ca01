-- Reads: results.crosstabs.
-- Gives one row per two of the first `count` categories that share records, numbered from 0.
select category_1 - 1 as one, category_2 - 1 as other, coalesce(weight, records) as weight
from (from {{ schema }}.crosstabs union all by name select null::double as weight where false)
where category_2 <= {{ count }}
