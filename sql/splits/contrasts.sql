-- Reads: slots, twins. Makes: steps, contrasts.

-- One row per value of a trend, with its x.
create table steps as
select attribute, slot, row_number() over (partition by attribute order by place) - 1 as x
from slots
join (select unnest({{ ordered | literal }}::integer[]) as slot, unnest(range({{ ordered | length }})) as place)
    using (slot)
where {{ layout.records }} >= {{ support }}
qualify count(*) over (partition by attribute) >= 3;

-- One row per contrast and value in it. A pair has x = 1 on its first value by name, for now.
create table contrasts as
with sides as (
    select attribute, slot
    from slots
    anti join steps using (attribute)
    where value is not null and {{ layout.records }} >= {{ support }}
    qualify row_number() over (partition by attribute order by {{ layout.records }} desc, slot) <= {{ most_sides }}
),

listed as (
    select attribute, null::integer as slot_1, null::integer as slot_2, slot, x from steps
    union all
    select attribute, one.slot, other.slot, unnest([one.slot, other.slot]), unnest([1, 0])
    from sides as one
    join sides as other using (attribute)
    where one.slot < other.slot
)

select
    (dense_rank() over (order by listed.attribute, slot_1, slot_2))::integer as contrast,
    listed.*,
    x - sum(x * n::hugeint) over same / sum(n) over same as from_mean
from listed
join (select slot, n from slots) using (slot)
semi join twins on as_side = listed.attribute
window same as (partition by listed.attribute, slot_1, slot_2)
