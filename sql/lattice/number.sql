-- Reads: hashed_coverages. Makes: ordered_coverages, coverages. Drops: hashed_coverages.
-- Names each coverage by a small integer. Those that can be a side of a paradox come first, as DuckDB
-- joins and groups a short range of numbers without hashing. Different closures always have different
-- rows, so the number of rows that repeat another's hash, which this gives, counts collisions.
{% import "lattice/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{% set graded %}
    select
        *,
        depth <= {{ side_depth }} and n >= {{ support }} as is_side,
        {% if complete %}
        -- Against a side whose records all agree, complete strata can only repeat the overall difference.
        is_side and ({% for label in layout.labels %}{{ " or " if not loop.first }}{{ o.standing_of(layout, label, "") }} not in (0, 1){% endfor %}) as is_live
        {% else %}
        is_side as is_live
        {% endif %}
    from hashed_coverages
{% endset %}
create or replace table ordered_coverages as
select * from ({{ graded }}) where is_live
union all
select * from ({{ graded }}) where not is_live;

drop table hashed_coverages;

create or replace view coverages as select {{ m.number("rowid", "several") }} as coverage, * from ordered_coverages;

select count(*) - count(distinct hash) from ordered_coverages
