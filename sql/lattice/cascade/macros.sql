{# A row of a marginal table keeps its values in all_N, the bit_and of its cells' tags. #}
{% import "cells/macros.sql" as packing %}
{% import "lattice/macros.sql" as m %}

{% macro measures(layout, identified, all, any) -%}
    {% if identified %}
    {{ m.measures(layout, all, any) }}
    {% else %}
    {{ packing.added(layout.sums) }}
    {% for word in layout.words %}
    bit_and({{ all }}_{{ word }}) as all_{{ word }}{{ "," if not loop.last }}
    {% endfor %}
    {% endif %}
{%- endmacro %}

{# `sets` holds sets of blocks, each with its number. A block's value is never NULL in a cell. #}
{% macro grouping_sets(sets) -%}
    grouping sets (
        {% for margin, blocks in sets %}
        (block_{{ blocks | map(attribute="id") | join(", block_") }}){{ "," if not loop.last }}
        {% endfor %}
    )
{%- endmacro %}

{% macro margin_of(sets) -%}
    case
        {% for margin, blocks in sets %}
        when block_{{ blocks | map(attribute="id") | join(" is not null and block_") }} is not null then {{ margin }}
        {% endfor %}
    end
{%- endmacro %}
