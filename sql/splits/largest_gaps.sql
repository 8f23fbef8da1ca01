-- Reads: estimates, contrasts, design_effects. Makes: largest_gaps.
-- One row per label and attribute: its trend, or its pair with the largest z, with the higher side first.
{% import "outcomes/macros.sql" as o %}
create table largest_gaps as
with scored as (
    select
        label,
        attribute,
        if(slope < 0, slot_2, slot_1) as side_1,
        if(slope < 0, slot_1, slot_2) as side_2,
        if(slot_1 is null, slope, abs(slope)) as gap,
        coalesce(gap * spread / nullif(sqrt(greatest(robust_aa, pooled_aa)), 0), 0) as z
    from estimates
    join (select distinct contrast, attribute, slot_1, slot_2 from contrasts) using (contrast)
    where separator < 0
    qualify row_number() over (partition by label, attribute order by abs(z) desc, contrast) = 1
)

select
    label,
    attribute,
    side_1,
    side_2,
    {{ o.difference(layout.outcomes, "gap * " ~ o.norm(layout.outcomes)) }} + 0 as overall_diff,
    {% if layout.keys %}
    z / sqrt(coalesce(largest, 1)) as z_overall
from scored
left join (select label, attribute, max(design_effect) as largest from design_effects group by all)
    using (label, attribute)
    {% else %}
    z as z_overall
from scored
    {% endif %}
