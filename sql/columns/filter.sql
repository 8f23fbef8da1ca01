{# Reads: the source.
   Gives the rows that pass --where. Columns of text that it names may get their types first. #}
(select * from
{%- if casts %} (select * replace (
    {%- for column, cast in casts.items() %}{{ cast }} as {{ d.name(column) }}{{ ", " if not loop.last }}
    {%- endfor %}) from {{ relation }})
{%- else %} {{ relation }}{% endif %} where ({{ where }}
))
{#- The line break ends a comment in the user's text. #}
