-- Reads: hashed_coverages. Makes: ordered_coverages, coverages.
-- Names each coverage by a small integer. Those that can be a side of a paradox come first, as DuckDB
-- joins and groups a short range of numbers without hashing. Gives the number of coverages, and that
-- of their hashes. Different closures always have different rows, so any fewer mean a collision.
{% import "lattice/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
create or replace table ordered_coverages as
select
    *,
    depth <= {{ side_depth }} and {{ layout.records }} >= {{ support }} as is_side,
    {% if complete %}
    -- Against a side whose records all agree, complete strata can only repeat the overall difference.
    is_side and (
        {% for label in layout.labels %}
        {{ "or " if not loop.first }}{{ o.standing_of(layout, label, "") }} not in (0, 1)
        {% endfor %}
    ) as is_live
    {% else %}
    is_side as is_live
    {% endif %}
from hashed_coverages
order by not is_live;

create or replace view coverages as
select {{ m.number("rowid", "several", "depth <= %d" % depth, "depth < 3") }} as coverage, *
from ordered_coverages;

select count(*), count(distinct hash) from ordered_coverages
