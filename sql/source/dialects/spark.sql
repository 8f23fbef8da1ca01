{# What Spark SQL spells differently from default.sql. #}

{# Spark expands ${...} even in a name, so the source's view calls such a column otherwise. #}
{% macro name(column) %}`{{ column | replace("`", "``") | replace("${", "$ {") }}`{% endmacro %}

{% macro exact(column) %}({{ name(column) }} collate UTF8_BINARY){% endmacro %}

{# Whether backslashes escape and ${...} expands is up to the session, so odd text goes as bytes. #}
{% macro string(value) -%}
    {% if value.replace(" ", "").isalnum() %}'{{ value }}'
    {%- else %}cast(x'{{ value.encode().hex() }}' as string){% endif %}
{%- endmacro %}

{% macro text(value) %}cast({{ value }} as string){% endmacro %}
{% macro number_text(value) %}replace({{ text(value) }}, 'Infinity', 'inf'){% endmacro %}
{% macro matches(value, pattern) %}regexp_like({{ value }}, {{ string(pattern) }}){% endmacro %}
{% macro remove(value, pattern) %}regexp_replace({{ value }}, {{ string(pattern) }}, ''){% endmacro %}
{# Its floor is a bigint. #}
{% macro fraction(value) %}abs({{ value }} % 1){% endmacro %}
{% macro instant(value) %}try_cast({{ value }} as timestamp){% endmacro %}
{% macro day(value) %}cast({{ value }} as date){% endmacro %}
{# The zone is the session's while a statement of ours is read. #}
{% macro day_in(zone, instant) %}{{ day(instant) }}{% endmacro %}
{% macro finite_day_in(zone, instant) %}{{ day(instant) }}{% endmacro %}
{% macro at_minute(day, minutes) -%}
    timestamp_seconds(86400L * unix_date({{ day }}) + 60L * cast({{ minutes }} as bigint))
{%- endmacro %}

{% macro among_many(value, codes) -%}
    try_element_at(map({% for text, code in codes.items() -%}
        {{ string(text) }}, {{ code }}{{ ", " if not loop.last }}
    {%- endfor %}), {{ value }})
{%- endmacro %}

{# Only an engine that keeps its cells needs this: 64 bits from some whole numbers. #}
{% macro hash(columns, seed) %}xxhash64({{ seed }}, {{ columns | join(", ") }}){% endmacro %}

{% macro element(numbers, index) -%}
    get(cast(split('{{ d.listed(numbers) }}', ',') as array<double>), cast({{ index }} as int))
{%- endmacro %}
