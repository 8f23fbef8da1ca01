-- Reads: the source.
-- Gives one row: the sum of each term over the cells. A term may use the outcome's overall `level`.
select {% for term in terms %}sum({{ term }}) as term_{{ loop.index0 }}{{ ", " if not loop.last }}{% endfor %}

from (select *, {{ d.double("'%r'" % level | float) }} as level from {{ relation }} where tag_0 >= 0) as kept
