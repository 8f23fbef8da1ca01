{% import "cells/macros.sql" as packing %}

{# A side's value of the compared attribute, which is part of its closure. It takes a joined row of `axes`. #}
{% macro side_slot(layout, side) -%}
    ({{ layout.first_slots | literal }}[axis + 1] + {{ packing.joined_code(side ~ ".all", layout.words) }})::integer
{%- endmacro %}

{# Statements that let this connection look up a slot's "attributes", "names", "values", "tokens" or
   "conditions" in variables. A template that uses one sets it itself. #}
{% macro dictionary() -%}
    {% for name in varargs %}
    {% set item = "{'key': name, 'value': value}" if name == "conditions" else name[:-1] %}
    set variable "{{ name }}" = (select list({{ item }} order by slot) from slots);
    {% endfor %}
{%- endmacro %}

{# A list with the text that each list of names enters an id as. #}
{% macro tokens(lists) -%}
    [{% for names in lists %}{% for name in names %}{{ packing.token(name | literal) }} || {% endfor %}'', {% endfor %}]
{%- endmacro %}

{% macro story_id(label, attribute, separator, scope) -%}
    's' || left(md5(concat_ws(
        '|', {{ packing.token(label) }}, {{ packing.token(attribute) }}, {{ packing.token(separator) }}, {{ scope }}
    )), 16)
{%- endmacro %}

{# A sorted list of slots as a population. It needs the dictionary's conditions. map() takes twice as long. #}
{% macro population(slots) -%}
    map_from_entries(list_select(getvariable('conditions'), {{ slots }}))
{%- endmacro %}

{# The table `evidence` with the column q_value. Benjamini-Hochberg takes the least bound at this rank or a later
   one, and only a bound under 1 can be that. #}
{% macro with_q_values() -%}
    with bounded as (
        select rank, bound
        from (
            select rank, log_p + ln((select sum(comparisons)::bigint from pair_counts) / rank) as bound
            from evidence
            where not sparse
        )
        where bound < 0
    ),

    adjusted_ranks as (
        select rank, exp(min(bound) over (order by rank desc rows unbounded preceding)) as q
        from (select rank from evidence where rank <= (select max(rank) from bounded))
        left join bounded using (rank)
    )

    select * exclude (q), coalesce(q, 1) as q_value from evidence left join adjusted_ranks using (rank)
{%- endmacro %}

{% macro grade() -%}
    case when q_value <= 0.05 then 'strong' when exp(log_p) <= 0.05 and not sparse then 'suggestive' else 'weak' end
{%- endmacro %}
