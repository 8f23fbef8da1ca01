-- Reads: members, coverages, oriented.
-- Gives the numbers of populations, coverage groups and paradoxes.
select
    (select coalesce(sum(populations), 0) from members),
    (select count(*) from coverages where is_side),
    (select coalesce(sum(pairs_of_sides::hugeint * len(axes) * len(labels)), 0) from oriented)
