{# Column lists and bit arithmetic for the lattice tables.

   A cell's tag packs its attribute values into words. A coverage carries two folds of its cells'
   tags: all_N (bit_and) and any_N (bit_or). They agree on exactly the attributes that its records
   share, so together they are its closure, and identify it where a hash could collide. #}
{% import "cells/macros.sql" as packing %}

{# What decides a paradox: the weight n, the records, and each label's total. #}
{% macro counts(layout) -%}
    {{ layout.counts | map(attribute="name") | join(", ") }}
{%- endmacro %}

{# Those, and what only the tests need. #}
{% macro sums(layout) -%}
    {{ layout.sums | map(attribute="name") | join(", ") }}
{%- endmacro %}

{# A coverage's number is eight times its row, plus three flags that would else be columns of every edge:
   it may have several members, it may be a context, and it has a member with under three conditions. #}
{% set SEVERAL, CONTEXT, SHALLOW, PER_ROW = 1, 2, 4, 8 %}
{% macro number(row, has_several, is_context, is_shallow) -%}
    (
        {{ PER_ROW }} * {{ row }}
        + {{ SEVERAL }} * ({{ has_several }})::integer
        + {{ CONTEXT }} * ({{ is_context }})::integer
        + {{ SHALLOW }} * ({{ is_shallow }})::integer
    )::integer
{%- endmacro %}
{% macro row_of(coverage) %}({{ coverage }} // {{ PER_ROW }}){% endmacro %}
{% macro both_have_several(one, other) %}({{ one }} & {{ other }} & {{ SEVERAL }} <> 0){% endmacro %}
{% macro is_context(coverage) %}({{ coverage }} & {{ CONTEXT }} <> 0){% endmacro %}
{% macro is_shallow(coverage) %}({{ coverage }} & {{ SHALLOW }} <> 0){% endmacro %}
{% macro share_of(coverage, shares) -%}
    {{ 0 if shares == 1 else "(%s %% %d)" % (row_of(coverage), shares) }}
{%- endmacro %}

{# A family is a parent coverage and an axis, as one number. #}
{% macro family(layout, parent="parent", type="bigint") -%}
    {{ parent }}::{{ type }} * {{ layout.axes | length }} + axis
{%- endmacro %}
{% macro parent_and_axis(layout, family) -%}
    {{ family }} // {{ layout.axes | length }}, {{ family }} % {{ layout.axes | length }}
{%- endmacro %}

{% macro closure(layout) -%}
    {% for word in layout.words %}all_{{ word }}, any_{{ word }}{{ ", " if not loop.last }}{% endfor %}
{%- endmacro %}

{# Every measure re-aggregates, so this serves over cells and over populations alike. #}
{% macro measures(layout, all="tag", any="tag") -%}
    bit_xor(hash) as hash,
    {{ packing.added(layout.sums) }}
    {% for word in layout.words %}
    bit_and({{ all }}_{{ word }}) as all_{{ word }},
    bit_or({{ any }}_{{ word }}) as any_{{ word }}{{ "," if not loop.last }}
    {% endfor %}
{%- endmacro %}

{% macro is_shared(layout) -%}
    {{ packing.joined_code("all", layout.words) }} = {{ packing.joined_code("any", layout.words) }}
{%- endmacro %}

{# The same, for an axis that is known when the template is rendered. #}
{% macro shares(axis) -%}
    {{ packing.code_in(axis, "all") }} = {{ packing.code_in(axis, "any") }}
{%- endmacro %}

{# How many attributes a coverage's records share. Adding its lower bits to a field that differs carries
   into its top bit. #}
{% macro shared_attributes(layout) -%}
    ({{ layout.attributes | length }}
    {%- for word in layout.words %}
    {% set differing, tops = "xor(all_%d, any_%d)" % (word, word), layout.top_bits(word) %}
    {% set lower = layout.fields(layout.attributes, word) - tops %}
        - bit_count(((({{ differing }} & {{ lower }}) + {{ lower }}) | {{ differing }}) & {{ tops }})::integer
    {%- endfor %})
{%- endmacro %}

{# The values of some attributes in a cell's tag, as one number with a digit for each. #}
{% macro combined(axes) -%}
    {{ "(" * axes | length }}0
    {%- for axis in axes %} * {{ axis.size }} + {{ packing.code_in(axis, "tag") }}){% endfor %}
{%- endmacro %}

{# A set of attributes, as bits. #}
{% macro bits(axes) -%}
    (0{% for axis in axes %} + {{ 2 ** axis.id }}{% endfor %})
{%- endmacro %}
