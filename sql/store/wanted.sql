-- Reads: siblings, coverages. Makes: wanted.
-- One row per coverage whose bounds the results need, saying whether it is listed in them, and whether it
-- is a context, which is needed only to find a group's simplest member.
create table wanted as
select coverage, bool_or(listed) as listed, not bool_and(listed) as is_context
from (
    select unnest([coverage_1, coverage_2, parent]) as coverage, unnest([true, true, false]) as listed
    from siblings
    {% if keep_lattice %}
    union all
    select coverage, true from coverages where is_side
    {% endif %}
)
group by coverage
