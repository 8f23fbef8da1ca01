{# Tags, in SQL that every engine runs. #}

{% macro code_in(field, tag="tag") -%}
    (({{ tag }}_{{ field.word }} >> {{ field.shift }}) & {{ field.mask }})
{%- endmacro %}

{# The same, where the field comes from a joined row with its word, shift and mask. #}
{% macro joined_code(tag, words, at="") -%}
    ((
    {%- if words | length == 1 %}{{ tag }}_{{ words[0] }}
    {%- else %}case {{ at }}word{% for word in words %} when {{ word }} then {{ tag }}_{{ word }}{% endfor %} end
    {%- endif %} >> {{ at }}shift) & {{ at }}mask)
{%- endmacro %}

{# One word of a tag, given the code for each field. #}
{% macro word(fields, codes, number, type="bigint") -%}
    cast(0 as {{ type }})
    {%- for field in fields %}{% if field.word == number %}

        + cast({{ codes[loop.index0] }} as {{ type }}) * {{ field.stride }}
    {%- endif %}{% endfor %}
{%- endmacro %}

{# A number under 2^31 that mixes some whole numbers. Unlike hash(), no version changes it. #}
{% macro mix(columns) -%}
    {{ "(" * columns | length }}cast(0 as bigint)
    {%- for column in columns %} + {{ column }} % 2147483647) * 1583458089 % 2147483647{% endfor %}
{%- endmacro %}

{% macro sampled(tags, stride) %}{{ mix(tags) }} * {{ stride }} < 2147483647{% endmacro %}

{# A cell's share in a digest. Squares of a linear mix would miss an interaction of two attributes. #}
{% macro scrambled(mixed) %}{{ mixed }} * {{ mixed }} % 2147483647 * {{ mixed }} % 2147483647{% endmacro %}

{# The number of zeros that every one of some whole numbers ends in. #}
{% macro zeros(x) -%}
    min(case {% for zeros in range(15) %} when {{ x }} % {{ 10 ** (zeros + 1) }} <> 0 then {{ zeros }}{% endfor %} end)
{%- endmacro %}

{% macro portable(type) %}{{ "decimal(38, 0)" if type == "hugeint" else type }}{% endmacro %}

{# The sums added up again, with a comma after the last. #}
{% macro added(sums) -%}
    {% for column in sums %}sum({{ column.name }})::{{ column.type }} as {{ column.name }}, {% endfor %}
{%- endmacro %}

{# The same, with the witnesses. #}
{% macro folded(sums, witnesses) -%}
    {{ added(sums) }}{% for one in witnesses %}{{ one.fold }}({{ one.name }}) as {{ one.name }}, {% endfor %}
{%- endmacro %}

{# A text as it enters an id. With their lengths, different texts never run together alike. #}
{% macro token(text) %}strlen({{ text }}) || ':' || {{ text }}{% endmacro %}

{# A list of the sums, each in its own type, with a comma after the last. #}
{% macro typed(sums) -%}
    {% for column in sums %}{{ column.name }}::{{ column.type }} as {{ column.name }}, {% endfor %}
{%- endmacro %}
