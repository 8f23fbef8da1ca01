{# A sorted list of slots as a population. The variables hold every slot's name and value. #}
{% macro population(slots) -%}
    map(list_select(getvariable('names'), {{ slots }}), list_select(getvariable('values'), {{ slots }}))
{%- endmacro %}

{# A sum in fixed point, which unlike a sum of doubles does not depend on the order of the rows. #}
{% macro steady_sum(term) -%}
    (sum((({{ term }}) * {{ 2.0 ** 64 }})::hugeint)::double / {{ 2.0 ** 64 }})
{%- endmacro %}

{# The log of the two-sided p-value of a chi-squared statistic with one degree of freedom, given
   z = sqrt(statistic / 2). That is ln erfc(z), which DuckDB lacks. The trapezoid rule with step 1/2
   on erfc's integral gives it to rounding error, once the last term corrects for the pole. Near 0
   the two cancel, so a series serves there.
   Keeping exp(-z^2) outside the logarithm lets the far tail underflow nowhere. #}
{% macro log_tail(z) -%}
    case when {{ z }} < 0.01 then ln(1 - 2 / sqrt(pi()) * ({{ z }} - pow({{ z }}, 3) / 3 + pow({{ z }}, 5) / 10)) else ln(
        {{ z }} / pi() * (
            0.5 / ({{ z }} * {{ z }})
            {% for k in range(1, 13) %}
            + {{ "%.17e" % (2.718281828459045 ** (-k * k / 4)) }} / ({{ "%e" % (k * k / 4) }} + {{ z }} * {{ z }})
            {% endfor %}
        )
        - case when {{ z }} < 2 * pi() then 2 * exp({{ z }} * {{ z }}) / (exp(4 * pi() * {{ z }}) - 1) else 0 end
    ) - {{ z }} * {{ z }} end
{%- endmacro %}
