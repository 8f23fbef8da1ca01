-- Reads: the source.
-- Gives one row: the number of combinations that some columns take.
select count(*)
from (
    select distinct {% for name in columns %}{{ d.name(name) }}{{ ", " if not loop.last }}{% endfor %}

    from {{ relation }}
) as combinations
