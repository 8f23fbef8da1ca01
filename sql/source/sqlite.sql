{# Expressions that SQLite runs. Any of its columns can hold values of any type. #}

{# The sum of one bit for each sort of value in the column. #}
{% macro held(column) -%}
    total(distinct case typeof({{ column }})
        when 'integer' then case when +{{ column }} in (0, 1) then 1 else 2 end
        when 'real' then 4
        when 'text' then case when length({{ column }}) = 0 then 8 else 16 end
        when 'blob' then 32
    end)
{%- endmacro %}

{# Among numbers, empty text is what SQLite's CSV import leaves for a missing value. #}
{% macro value(column, kind) -%}
    {% if kind == "blob" %}cast({{ column }} as blob)
    {%- elif kind == "text" -%}
        cast(case
            when typeof({{ column }}) = 'real' and {{ column }} = cast({{ column }} as integer)
                then cast({{ column }} as integer)
            else {{ column }}
        end as text)
    {%- else -%}
        case when typeof({{ column }}) <> 'text'
            then cast({{ column }} as {{ "real" if kind == "real" else "integer" }})
        end
    {%- endif %}
{%- endmacro %}
