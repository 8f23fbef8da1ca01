-- Reads: edges, sides. Makes: groups, group_strata, siblings, pair_counts.
-- Makes the tables that the batches fill. Gives about the number of sibling pairs, repeats included, and
-- the number of edges.
{% import "lattice/macros.sql" as lattice %}

-- One row per paradox group. Its sides are in no meaningful order, and its signs are for its first label.
create table groups (
    id integer,
    coverage_1 integer,
    coverage_2 integer,
    axes smallint[],
    labels smallint[],
    overall_sign tinyint,
    adjusted_sign tinyint
);

-- One row per group, label and stratum of its first separator, shared or not.
create table group_strata (
    id integer,
    label smallint,
    is_first_label boolean,
    axis smallint,
    value integer,
    coverage_1 integer,
    coverage_2 integer,
    n_1 {{ layout.count_type }},
    total_1 {{ layout.total_type }},
    n_2 {{ layout.count_type }},
    total_2 {{ layout.total_type }}
);

-- One row per pair of coverages that has a group, and context coverage and attribute that yield that pair.
create table siblings (coverage_1 integer, coverage_2 integer, parent integer, axis smallint);

-- One row per batch.
create table pair_counts (comparisons bigint);

-- Shallow contexts are few and have the most pairs, so all of them count. The rest are sampled.
select coalesce(sum(stands_for * k * (k - 1) // 2), 0), (select count(*) from edges)
from (
    select count(*) as k, case when {{ lattice.is_shallow("parent") }} then 1 else 64 end as stands_for
    from sides
    where {{ lattice.is_shallow("parent") }} or parent & {{ 63 * lattice.PER_ROW }} = 0
    group by parent, axis
)
