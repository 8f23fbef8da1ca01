{# Slots as names and values. Variables belong to a connection, so a template that decodes sets them. #}
{% macro dictionary() -%}
set variable names = (select list(name order by slot) from slots);
set variable "values" = (select list(value order by slot) from slots);
set variable tokens = (select list(token order by slot) from slots)
{%- endmacro %}

{# A sorted list of slots as a population. #}
{% macro population(slots) -%}
    map(list_select(getvariable('names'), {{ slots }}), list_select(getvariable('values'), {{ slots }}))
{%- endmacro %}

{# A row of `siblings` with a context, as one list, since min() is far slower on a struct. Lists compare
   item by item, so the least has the shortest context, then the first by name and value, then the first
   attribute. `member` reads the parts back. #}
{% macro packed_member(context) -%}
    [len({{ context }})::integer] || {{ context }} || [axis::integer, value_1, value_2]
{%- endmacro %}
{% set member = {"context": "member[2:-4]", "axis": "member[-3]", "value_1": "member[-2]", "value_2": "member[-1]"} %}

{# A comparison's caveat, given the attributes that it uses and its label, overlap and cover.
   `restating` lists the attributes that restate each label. #}
{% macro caveat(restating, attributes) -%}
    case
        {% if restating | select | list %}
        when list_has_any(({{ restating | literal }}::smallint[][])[label + 1], {{ attributes }}) then 'restates'
        {% endif %}
        when round(overlap, 9) < 0.2 or cover < 0.5 then 'thin'
    end
{%- endmacro %}
