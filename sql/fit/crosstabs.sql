-- Reads: results.crosstabs.
-- Gives one row per two of the first `count` categories that share records, numbered from 0.
select category_1 - 1 as one, category_2 - 1 as other, {{ "weight" if sampled else "records" }}::double as weight
from {{ schema }}.crosstabs
where category_2 <= {{ count }}
