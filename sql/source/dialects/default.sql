{# What engines spell in their own ways, as DuckDB does. Each other file here replaces some of these
   macros, and `d` holds the ones in force. #}

{% macro name(column) %}{{ column | identifier }}{% endmacro %}
{# A collation would merge values under a spelling that depends on the order of the rows. #}
{% macro exact(column) %}({{ d.name(column) }} collate "C"){% endmacro %}
{% macro string(value) %}{{ value | literal }}{% endmacro %}
{% macro text(value) %}cast({{ value }} as varchar){% endmacro %}
{% macro number_text(value) %}{{ d.text(value) }}{% endmacro %}
{% macro matches(value, pattern) %}regexp_matches({{ value }}, {{ d.string(pattern) }}){% endmacro %}
{% macro captured(value, pattern, group) -%}
    regexp_extract({{ value }}, {{ d.string(pattern) }}, {{ group }})
{%- endmacro %}
{% macro remove(value, pattern) %}regexp_replace({{ value }}, {{ d.string(pattern) }}, '', 'g'){% endmacro %}
{% macro place(text, part) %}instr({{ text }}, {{ part }}){% endmacro %}

{% macro double(value) %}cast({{ value }} as double){% endmacro %}
{% macro is_not_whole(value) %}{{ value }} % 1 <> 0{% endmacro %}
{% macro fraction(value) %}{{ value }} - floor({{ value }}){% endmacro %}
{% macro seconds(value) %}epoch({{ value }}){% endmacro %}
{% macro date_part(part, value) %}{{ part }}({{ value }}){% endmacro %}
{% macro day(value) %}case when isfinite({{ value }}) then cast({{ value }} as date) end{% endmacro %}
{% macro day_in(zone, instant) %}{{ d.day("timezone(%s, %s)" % (d.string(zone), instant)) }}{% endmacro %}
{# It spells the instant only once, and a long expression is slow to plan. #}
{% macro finite_day_in(zone, instant) %}cast(timezone({{ d.string(zone) }}, {{ instant }}) as date){% endmacro %}
{# The instant so many minutes after midnight in UTC. #}
{% macro at_minute(day, minutes) %}timezone('UTC', {{ day }} + {{ d.minutes(minutes) }}){% endmacro %}
{% macro minutes(count) %}to_minutes(cast({{ count }} as bigint)){% endmacro %}

{# These read text, and give NULL for what they cannot read. #}
{% macro try_double(value) %}try_cast({{ value }} as double){% endmacro %}
{% macro try_date(value) %}try_cast({{ value }} as date){% endmacro %}
{% macro instant(value) %}try_cast({{ value }} as timestamptz){% endmacro %}

{# The number that `codes` gives a text, or else `otherwise`, which is above them all. Of a text that is
   `in_dictionary`, DuckDB works a function out once for each entry, but CASE and COALESCE for each row. #}
{% macro lookup(value, codes, otherwise, in_dictionary=false) -%}
    {% if codes | length > 12 and not "\0" in codes | join -%}
        coalesce({{ d.among_many(value, codes) }}, {{ otherwise }})
    {%- elif codes and in_dictionary -%}
        least({{ codes | literal }}[{{ value }}], {{ otherwise }})
    {%- else -%}
        case {{ value }} {% for text, code in codes.items() -%}
            when {{ d.string(text) }} then {{ code }} {% else %}when null then 0 {% endfor -%}
        else {{ otherwise }} end
    {%- endif %}
{%- endmacro %}

{# An enum finds a text by its hash. DuckDB copies a list for each batch of rows, so there is none if it can be. #}
{% macro among_many(value, codes) -%}
    {% set texts = codes | literals_by_code -%}
    {% set place = "enum_code(try_cast(%s as enum(%s)))::integer" % (value, texts) -%}
    {% set numbers = codes.values() | sort -%}
    {{ place if numbers == range(codes | length) | list else "%s[%s + 1]" % (numbers | literal, place) }}
{%- endmacro %}

{# The MD5 of a text's UTF-8 bytes, in lower-case hex, which every engine orders alike. #}
{% macro digest(text) %}md5({{ text }}){% endmacro %}

{# The double at an index of `numbers`, counted from 0. The index must be in range, or NULL.
   One string is much quicker to parse than as many literals. #}
{% macro element(numbers, index) -%}
    cast('[{{ d.listed(numbers) }}]' as double[])[({{ index }}) + 1]
{%- endmacro %}

{# Python prints the fewest digits that read back as the same double. #}
{% macro listed(numbers) %}{{ numbers | join(",") }}{% endmacro %}
