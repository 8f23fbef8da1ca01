{# Column lists and bit arithmetic for the lattice tables.

   A cell's key packs its attribute values into words. A coverage carries two folds of its cells'
   keys: all_N (bit_and) and any_N (bit_or). They agree on exactly the attributes that its records
   share, so together they are its closure, and identify it where a hash could collide. #}

{% macro counts(layout) -%}
    n{% for label in layout.labels %}, p{{ label }}{% endfor %}
{%- endmacro %}

{% macro closure(layout) -%}
    {% for word in layout.words %}all_{{ word }}, any_{{ word }}{{ ", " if not loop.last }}{% endfor %}
{%- endmacro %}

{# Every measure re-aggregates, so this serves over cells and over populations alike. #}
{% macro measures(layout, all="key", any="key") -%}
    bit_xor(coverage) as coverage,
    sum(n)::{{ layout.count_type }} as n,
    {% for label in layout.labels %}
    sum(p{{ label }})::{{ layout.count_type }} as p{{ label }},
    {% endfor %}
    {% for word in layout.words %}
    bit_and({{ all }}_{{ word }}) as all_{{ word }},
    bit_or({{ any }}_{{ word }}) as any_{{ word }}{{ "," if not loop.last }}
    {% endfor %}
{%- endmacro %}

{# The value of a cut in a key, where the cut comes from a joined row of `cuts`. #}
{% macro value_in(key, words) -%}
    ((
    {%- if words | length == 1 %}{{ key }}_{{ words[0] }}
    {%- else %}case word{% for word in words %} when {{ word }} then {{ key }}_{{ word }}{% endfor %} end
    {%- endif %} >> shift) & mask)
{%- endmacro %}

{% macro is_shared(layout) -%}
    {{ value_in("all", layout.words) }} = {{ value_in("any", layout.words) }}
{%- endmacro %}

{# The same two, for a cut that is known when the template is rendered. #}
{% macro value_of(cut, key) -%}
    (({{ key }}_{{ cut.word }} >> {{ cut.shift }}) & {{ cut.mask }})
{%- endmacro %}

{% macro shares(cut) -%}
    {{ value_of(cut, "all") }} = {{ value_of(cut, "any") }}
{%- endmacro %}

{# A cut's value in a row of `cells`. A set reads as a number with one digit for each attribute. #}
{% macro cell_value(layout, cut) -%}
    {{ "(" * cut.attributes | length }}0::bigint
    {%- for a in cut.attributes %} * {{ layout.cuts[a].size }} + a{{ a }}){% endfor %}
{%- endmacro %}

{# A set of attributes, as bits. #}
{% macro bits(cuts) -%}
    (0{% for cut in cuts %} + {{ 2 ** cut.id }}{% endfor %})
{%- endmacro %}
