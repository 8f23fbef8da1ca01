-- Reads: the source.
-- Gives one row per cell, with its `step` of the contrast and two more tags: its group, and its group and step in one.
select *, tag_{{ tag }} * {{ steps }} + step as tag_{{ tag + 1 }}
from (
    select
        *,
        {{ group }} as tag_{{ tag }},
        {% if unusual %}
        case tag_0
            {% for code, step in unusual.items() %}
            when {{ code }} then {{ step }}
            {% endfor %}
            else {{ usual }}
        end as step
        {% else %}
        0 as step
        {% endif %}
    from {{ relation }}
    where tag_0 >= 0
) as stepped
