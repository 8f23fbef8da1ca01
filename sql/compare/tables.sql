-- Reads: the source.
-- Gives one row per part and combination of its values, from the cells. A part is two blocks, `one` and `other`.
-- Each of `measures` is an aggregate, by the name that it gets.
{% macro measured() -%}
    {% for name, measure in measures.items() %}, {{ measure }} as {{ name }}{% endfor %}
{%- endmacro %}
{% if remote %}
-- A server makes the cells again for each scan, so one scan fills all the tables.
select /*+ broadcast(parts) */
    one,
    other,
    {% for name in ["one", "other"] %}
    case {{ name }}
        {% for block in parts | map(attribute=loop.index0) | unique %}
        when {{ block }} then tag_{{ block }}
        {% endfor %}
    end as {{ name }}_tag{{ "," if not loop.last }}
    {% endfor %}
    {{ measured() }}
from (select * from {{ relation }} where tag_0 >= 0 offset 0) as kept
cross join (values {{ parts | join(", ") }}) as parts (one, other)
group by 1, 2, 3, 4
{% else %}
{% for one, other in parts %}
select {{ one }} as one, {{ other }} as other, tag_{{ one }} as one_tag, tag_{{ other }} as other_tag{{ measured() }}
from {{ relation }}
where tag_{{ one }} >= 0 and tag_{{ other }} >= 0
group by tag_{{ one }}, tag_{{ other }}
{{ "union all" if not loop.last }}
{% endfor %}
{% endif %}
