{# Expressions that give a value of one Parquet file the form that it has in the others. #}

{% macro from_utc(value) %}timezone('UTC', {{ value }}){% endmacro %}

{# As a double, the float 0.1 is 0.10000000149. A file of doubles may hold that too. #}
{% macro as_printed(value) -%}
    case when try_cast({{ value }} as float)::double = {{ value }}::double
        {{- " " }}then try_cast({{ value }} as float)::varchar::double else {{ value }}::double end
{%- endmacro %}

{# The other files' values become text, as in true, so True and yes must read likewise. #}
{% macro spelled_as(value, type) %}coalesce(try_cast({{ value }} as {{ type }})::varchar, {{ value }}){% endmacro %}

{% macro struct(value, fields) -%}
    case when {{ value }} is not null then struct_pack(
        {%- for name, field in fields.items() %}{{ name | identifier }} := {{ field }}{{ ", " if not loop.last }}
        {%- endfor %}) end
{%- endmacro %}
