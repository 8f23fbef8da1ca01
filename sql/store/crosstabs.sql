-- Reads: results.categories, results.crosstabs.
-- Gives the stored rows for some pairs of attributes.
select
    one.attribute as attribute_1,
    other.attribute as attribute_2,
    one.value as value_1,
    other.value as value_2,
    crosstabs.*
from {{ schema }}.crosstabs as crosstabs
join {{ schema }}.categories as one on one.category_id = category_1
join {{ schema }}.categories as other on other.category_id = category_2
where list_sort([one.attribute, other.attribute]) in {{ pairs | literal }}
order by category_1, category_2
