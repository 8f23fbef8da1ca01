-- Reads: design_effects. Makes: results.design_effects.
-- One row per label, attribute and key that is a unit.
create table results.design_effects (
    label varchar, attribute varchar, key varchar, units bigint, design_effect double
);

{% if layout.keys %}
insert into results.design_effects
select
    {{ label_names | literal }}[label + 1],
    {{ names | literal }}[attribute + 1],
    {{ layout.keys | map(attribute="name") | list | literal }}[key + 1],
    units,
    design_effect
from design_effects
order by label, attribute, key
{% endif %}
