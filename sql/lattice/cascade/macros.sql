{# A row of a marginal table keeps its values in all_N, the bit_and of its cells' keys. #}
{% import "lattice/macros.sql" as m %}

{% macro measures(layout, identified, all, any) -%}
    {% if identified %}
    {{ m.measures(layout, all, any) }}
    {% else %}
    {% for column in layout.sums %}
    sum({{ column.name }})::{{ column.type }} as {{ column.name }},
    {% endfor %}
    {% for word in layout.words %}
    bit_and({{ all }}_{{ word }}) as all_{{ word }}{{ "," if not loop.last }}
    {% endfor %}
    {% endif %}
{%- endmacro %}
