{# Expressions that read one column of the source. `d` holds the dialect's macros, `column` is a
   Column, and `spelled` says that the source is a text file. #}

{% macro raw(column) -%}
    {% if spelled and column.kind == "text" %}nullif(trim({{ d.name(column.name) }}), '')
    {%- elif column.kind == "text" %}{{ d.exact(column.name) }}
    {%- elif column.kind == "number" %}{{ d.number_text(d.name(column.name)) }}
    {%- else %}{{ d.text(d.name(column.name)) }}{% endif %}
{%- endmacro %}

{% macro trimmed(column) -%}
    {{ raw(column) if spelled or column.kind != "text" else "trim(" ~ raw(column) ~ ")" }}
{%- endmacro %}

{% macro among(value, items) -%}
    {{ value }} in ({% for item in items %}{{ d.string(item) }}{{ ", " if not loop.last }}{% endfor %})
{%- endmacro %}

{% macro unless(value, text) %}nullif({{ value }}, {{ d.string(text) }}){% endmacro %}

{% macro double(number) %}{{ d.double("'%s'" % number) }}{% endmacro %}

{# Values as they are written, but for those that `changes` renames or makes missing. #}
{% macro categories(column, changes) -%}
    {% if changes %}case {{ raw(column) }}
        {%- for old, new in changes.items() %} when {{ d.string(old) }}
            {{- " " }}then {{ "null" if new is none else d.string(new) }}
            {%- endfor %} else {{ raw(column) }} end
    {%- else %}{{ raw(column) }}{% endif %}
{%- endmacro %}

{# A key's value as text, or NULL. Engines print a whole number differently where it is a double. #}
{% macro key(column, missing, missing_numbers) -%}
    {% set value = number(column, none, missing_numbers) -%}
    {% if column.kind == "number" %}case when abs({{ value }}) < 1e18 and {{ value }} = floor({{ value }})
        {{- " " }}then {{ d.text("cast(%s as bigint)" % d.name(column.name)) }}
        {{- " " }}when {{ value }} is not null then {{ raw(column) }} end
    {%- else %}{{ categories(column, {}.fromkeys(missing)) }}{% endif %}
{%- endmacro %}

{# A double, or NULL. `style` is a NumberStyle for text that a plain cast would misread. #}
{% macro number(column, style, missing, printed=false) -%}
    {{ "nullif(" * (missing | length + 1) }}
    {%- if column.kind == "duration" %}{{ d.seconds(d.name(column.name)) }}
    {%- elif column.kind != "text" and not printed %}{{ d.double(d.name(column.name)) }}
    {%- elif style is none %}{{ d.try_double(trimmed(column)) }}
    {%- else %}case when {{ d.matches(trimmed(column), style.pattern) }} then {{ d.try_double(
        "translate(%s, %s, '.--')" % (d.remove(trimmed(column), style.ornaments), d.string(",(\u2212"))) }}
        {{- " " }}when {{ d.matches(trimmed(column), "(?i)^[-+]?inf(inity)?$") }}
            {{- " " }}then {{ d.try_double(trimmed(column)) }} end
    {%- endif %}
    {%- for number in ["NaN"] + missing %}, {{ double(number) }}){% endfor %}
{%- endmacro %}

{% macro bins(number, cuts, names) -%}
    case
    {%- for cut in cuts %} when {{ number }} < {{ double(cut) }} then {{ d.string(names[loop.index0]) }}{% endfor %}
    {{- " " }}when {{ number }} is not null then {{ d.string(names[-1]) }} end
{%- endmacro %}

{# A date, or NULL. `styles` are the DateStyles that a text column is written in. #}
{% macro date(column, styles, missing) -%}
    {% if missing %}case when not {{ among(trimmed(column), missing) }} then {% endif %}
    {%- if column.kind == "instant" %}{{ d.utc_day(d.name(column.name)) }}
    {%- elif column.kind == "date" %}{{ d.day(d.name(column.name)) }}
    {%- else %}{% set written %}case
        {%- for style in styles %} when {{ d.matches(trimmed(column), style.pattern) }}
            {{- " " }}then {{ d.text(d.utc_day(d.instant(trimmed(column)))) if style.order == "zoned"
            else iso(trimmed(column), style) }}
            {%- endfor %} end{% endset %}{{ d.try_date(written) }}
    {%- endif %}
    {%- if missing %} end{% endif %}
{%- endmacro %}

{# A text file's date with its time of day, for --where. Only DuckDB reads such files. #}
{% macro timestamp(column, date, zoned) -%}
    case when {{ d.matches(trimmed(column), zoned) }}
        {{- " " }}then timezone('UTC', {{ d.instant(trimmed(column)) }})
        {{- " " }}else {{ date }} + coalesce(try_strptime(
        {{- "" }}regexp_extract({{ trimmed(column) }},
            {{- " " }}'[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.][0-9]{1,6})?)?( [AaPp][Mm])?'), {{ "" -}}
        ['%H:%M', '%H:%M:%S', '%H:%M:%S.%f', '%I:%M %p', '%I:%M:%S %p'])::time, time '00:00') end
{%- endmacro %}

{% macro iso(value, style) -%}
    {% macro part(letter) %}{{ d.captured(value, style.pattern, style.order.lower().index(letter) + 1) }}{% endmacro -%}
    concat(case when length({{ part("y") }}) = 4 then ''
        {{- " " }}when {{ part("y") }} < '69' then '20' else '19' end, {{ part("y") }}, '-', {{ "" }}
    {%- if "M" in style.order %}cast((
        {{- d.place("'janfebmaraprmayjunjulaugsepoctnovdec'", "lower(%s)" % part("m")) }} + 2) / 3 as integer)
    {%- else %}{{ part("m") }}{% endif %}, '-', {{ part("d") }})
{%- endmacro %}

{% macro period(date, unit) -%}
    {% if unit == "quarter" %}{{ d.text(d.date_part("year", date)) }}
        {{- " " }}|| '-Q' || {{ d.text(d.date_part("quarter", date)) }}
    {%- else %}substr({{ d.text(date) }}, 1, {{ {"year": 4, "month": 7, "day": 10}[unit] }}){% endif %}
{%- endmacro %}

{# The name of the span that a date falls in. `spans` has the first and the last date of each. #}
{% macro periods(date, spans, otherwise) -%}
    case
        {% for name, (first, last) in spans.items() %}
        when {{ date }} between date '{{ first }}' and date '{{ last }}' then {{ d.string(name) }}
        {% endfor %}
        when {{ date }} is not null then {{ d.string(otherwise) }}
    end
{%- endmacro %}

{% macro indicator(value, positives) %}cast({{ among(value, positives) }} as integer){% endmacro %}
