-- Reads: key_sums, key_slots, slots, twins. Makes: key_separators, key_crosstab.
{% import "lattice/macros.sql" as m %}

-- One row per key, with the separator that it is. Where an attribute cuts the records alike, that stands for it.
create table key_separators as
with domains as (
    select attribute as key, count(*) as domain from key_slots group by all
),

alike as (
    select key, attribute
    from (select key, attribute, count(*) as domain from key_sums group by all)
    semi join domains using (key, domain)
    semi join (select attribute, count(*) as domain from slots group by all) using (attribute, domain)
    {% for key in layout.keys %}
    {% if key.separator in names %}
    union select {{ loop.index0 }}, {{ names.index(key.name) }}
    {% endif %}
    {% endfor %}
)

select key, coalesce(min(as_separator), {{ layout.axes | length }} + key) as separator
from domains
left join (alike join twins using (attribute)) using (key)
group by key;

-- The rows that crosstab would have for the keys that are separators in their own name.
create view key_crosstab as
select attribute, slot, separator, stratum, {{ m.sums(layout) }}
from key_sums
join key_separators using (key)
where separator >= {{ layout.axes | length }} and list_contains({{ layout.key_separators | literal }}, key)
