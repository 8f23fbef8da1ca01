{# Caveats, given the context `doubts` of sqlnrsp/_splits/doubts.py. They read the columns label and attribute. #}

{% macro among(by_label, columns) -%}
    {% if by_label | select | list -%}
    list_has_any(({{ by_label | literal }}::smallint[][])[label + 1], {{ columns }})
    {%- else %}false{% endif %}
{%- endmacro %}

{# The first that applies. `separators` is a list of columns, and `related` and `unknown` are further grounds for
   those two. It also reads the columns overlap and wider_cover, and the slots `sides`. #}
{% macro caveat(doubts, limits, separators, sides, leaks="false", related="false", unknown="false") -%}
    {% set both = "[attribute] || " ~ separators -%}
    case
        when {{ among(doubts.restating, both) }} then 'restates'
        when round(overlap, 9) < {{ limits.LEAST_OVERLAP }} or wider_cover < {{ limits.LEAST_COVER }} then 'thin'
        when {{ among(doubts.leaking, both) }} or {{ among(doubts.leaking_by_name, separators) }} or {{ leaks }}
            then 'leaks'
        when list_has_any(({{ doubts.kin | literal }}::smallint[][])[attribute + 1], {{ separators }}) or {{ related }}
            then 'related'
        when list_has_any({{ doubts.unknown | literal }}::integer[], {{ sides }}) or {{ unknown }} then 'unknown'
    end
{%- endmacro %}
