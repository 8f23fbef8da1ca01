{# Reads: the source.
   Gives the rows that pass --where. Columns of a text file that it names get their types first. #}
(select * from
{%- if casts %} (select
    {%- for column in columns %} {{ casts[column] ~ " as " if column in casts }}{{ d.name(column) }}
        {{- "," if not loop.last }}
    {%- endfor %} from {{ relation }})
{%- else %} {{ relation }}{% endif %} where ({{ where }}
))
{#- The line break ends a comment in the user's text. #}
