-- Reads: members, coverages, pair_counts, oriented. Makes: totals.
-- One row, with the numbers that sum the search up.
create table totals as
select
    (select coalesce(sum(populations), 0) from members) as populations,
    (select count(*) from coverages where is_side) as coverage_groups,
    (select coalesce(sum(comparisons), 0) from pair_counts) as comparisons,
    (select coalesce(sum(pairs_of_sides::hugeint * len(axes) * len(labels)), 0) from oriented) as paradoxes
