-- Reads: results.categories, results.crosstabs.
-- Gives the stored rows for some pairs of attributes, each pair in the order of its names.
select one.attribute, other.attribute, one.value, other.value, crosstabs.records, crosstabs.rates
from {{ schema }}.crosstabs as crosstabs
join {{ schema }}.categories as one on one.category_id = category_1
join {{ schema }}.categories as other on other.category_id = category_2
where [one.attribute, other.attribute] in {{ pairs | literal }}
order by category_1, category_2
