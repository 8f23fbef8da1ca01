-- Reads: marginals, margins, axes, slots. Makes: crosstab, twins, twin_slots.
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}

-- One row per two values of different attributes that share records, either way round.
create table crosstab as
with placed as (
    select
        margin,
        unnest(attributes) as attribute,
        unnest(list_reverse(attributes)) as separator
    from {{ own }}margins
    where len(attributes) = 2
),

fields as (
    select
        placed.*,
        {% for role, name in [("attribute", "one"), ("separator", "other")] %}
        {{ name }}.word as {{ role }}_word,
        {{ name }}.shift as {{ role }}_shift,
        {{ name }}.mask as {{ role }}_mask,
        {{ layout.first_slots | literal }}[placed.{{ role }} + 1] as {{ role }}_slot,
        {% endfor %}
    from placed
    join axes as one on one.axis = attribute
    join axes as other on other.axis = placed.separator
)

select
    attribute,
    (attribute_slot + {{ packing.joined_code("all", layout.words, "attribute_") }})::integer as slot,
    separator,
    (separator_slot + {{ packing.joined_code("all", layout.words, "separator_") }})::integer as stratum,
    {{ m.sums(layout) }}
from {{ own }}marginals
join fields using (margin);

-- One row per attribute: of those that cut the records as it does, the one that stands for them as a
-- side, and as a separator. Either is NULL if the options allow none.
create table twins as
with described as (
    select
        attribute,
        count(*) as domain,
        coalesce(bool_and(lower(trim(value)) in ('0', '1', 'true', 'false')), false) as coded
    from slots
    group by attribute
),

alike as (
    select attribute, attribute as twin from described
    union all
    select pairs.attribute, separator
    from (select attribute, separator, count(*) as size from crosstab group by all) as pairs
    join described as one on one.attribute = pairs.attribute and one.domain = size
    join described as other on other.attribute = separator and other.domain = size
)

select
    alike.attribute,
    arg_min(twin, coded::integer * 1000 + twin) filter (compared) as as_side,
    arg_min(twin, coded::integer * 1000 + twin) filter (separator) as as_separator
from alike
join described on described.attribute = twin
join axes on axis = twin
group by all;

-- One row per value whose attribute another stands for, with that one's value.
create table twin_slots as
select slot, stratum as twin
from crosstab
join twins using (attribute)
where separator = coalesce(as_side, as_separator)
