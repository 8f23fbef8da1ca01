-- Reads: the source.
-- Gives the first rows of some columns, as text.
select {% for column in columns %}{{ r.raw(column) }} as text_{{ loop.index0 }}{{ ", " if not loop.last }}{% endfor %}

from {{ relation }}
limit {{ most }}
