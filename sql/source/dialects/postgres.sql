{# What PostgreSQL spells differently from default.sql. #}

{% macro number_text(value) %}replace({{ d.text(value) }}, 'Infinity', 'inf'){% endmacro %}
{% macro matches(value, pattern) %}({{ value }} ~ {{ d.string(pattern) }}){% endmacro %}
{% macro captured(value, pattern, group) -%}
    (regexp_match({{ value }}, {{ d.string(pattern) }}))[{{ group }}]
{%- endmacro %}
{% macro place(text, part) %}strpos({{ text }}, {{ part }}){% endmacro %}

{% macro double(value) %}cast({{ value }} as double precision){% endmacro %}
{% macro is_not_whole(value) %}({{ value }} <> floor({{ value }}) or {{ value }} = 'Infinity'){% endmacro %}
{% macro seconds(value) %}{{ double(date_part("epoch", value)) }}{% endmacro %}
{% macro date_part(part, value) %}extract({{ part }} from {{ value }}){% endmacro %}
{% macro minutes(count) %}{{ count }} * interval '1 minute'{% endmacro %}

{# There is no try_cast, and a number past a double's range is an error too. #}
{% macro try_double(value) -%}
    case when {{ matches(value, "^[-+]?([0-9]{1,99}[.]?[0-9]{0,99}|[.][0-9]{1,99})([eE][-+]?[0-9]{1,2})?$") }}
        then {{ double(value) }}
    when {{ matches(value, "(?i)^[-+]?(([0-9]+[.]?[0-9]*|[.][0-9]+)(e[-+]?[0-9]{1,3})?|inf|infinity)$") }} then case
        when abs(cast({{ value }} as numeric)) > 1.7976931348623157e308
            then sign(cast({{ value }} as numeric)) * {{ double("'Infinity'") }}
        when abs(cast({{ value }} as numeric)) < 5e-324 then 0
        else {{ double(value) }} end end
{%- endmacro %}

{# A JSON path is the one reader of dates that can fail in silence. #}
{% macro try_date(value) -%}
    cast(jsonb_path_query_first(to_jsonb({{ value }}), '$.datetime("YYYY-MM-DD")', silent => true) #>> '{}' as date)
{%- endmacro %}

{% macro instant(value) -%}
    {% set time = "([01][0-9]|2[0-3])(:[0-5][0-9]){2}([.][0-9]{1,9})?" -%}
    {% set offset = "([-+](0[0-9]|1[0-5])(:?[0-5][0-9])?|Z)" -%}
    case when {{ try_date("left(" ~ value ~ ", 10)") }} is not null
        and {{ matches(value, "^.{11}" ~ time ~ offset ~ "$") }}
        then cast({{ value }} as timestamptz) end
{%- endmacro %}

{# Only ASCII is escaped, as a database in SQL_ASCII reads no escape of another character. #}
{% macro json_object(codes) -%}
    {{ "{" }}{% for text, code in codes.items() -%}
        "{% for c in text %}{{ c if c > "~" or c.isalnum() else (c | tojson)[1:-1] }}{% endfor %}": {{ code }}
        {{- ", " if not loop.last }}
    {%- endfor %}{{ "}" }}
{%- endmacro %}

{% macro among_many(value, codes) -%}
    cast(cast({{ d.string(json_object(codes)) }} as jsonb) ->> ({{ value }}) as integer)
{%- endmacro %}

{# The hash of a bigint would first fold it to 32 bits. #}
{% macro hash(columns, seed) %}hashtextextended(concat_ws(',', {{ columns | join(", ") }}), {{ seed }}){% endmacro %}

{# The database's own encoding and collation may be any. #}
{% macro digest(text) %}(md5(convert_to({{ text }}, 'UTF8')) collate "C"){% endmacro %}

{% macro element(numbers, index) -%}
    (cast('{{ "{" ~ d.listed(numbers) ~ "}" }}' as double precision[]))[({{ index }}) + 1]
{%- endmacro %}
