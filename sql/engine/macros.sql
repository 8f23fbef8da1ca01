{# Arithmetic that DuckDB lacks. #}

{# DuckDB 1.4 rounds a negative hugeint otherwise than its opposite, and which side is first is chance. #}
{% macro double(whole) %}(sign({{ whole }}) * abs({{ whole }})::double){% endmacro %}

{# A sum in fixed point, which unlike a sum of doubles does not depend on the order of the rows. Terms
   are under 2^60, and count to 2^-64. Two words, since a cast to hugeint is several times slower. #}
{% macro steady_sum(term, signed=false) -%}
    {% set high = "((%s) * 4)::bigint" % term -%}
    {% set low = "(((%s) * 4 - %s) * %s)::bigint" % (term, high, 2.0 ** 62) -%}
    {% set total = "(sum(%s) * %d + sum(%s))" % (high, 2 ** 62, low) -%}
    ({{ double(total) if signed else total ~ "::double" }} / {{ 2.0 ** 64 }})
{%- endmacro %}

{# The log of the two-sided p-value of a normal score, given z = |score| / sqrt(2).
   That is ln erfc(z), which DuckDB lacks. The trapezoid rule with step 1/2
   on erfc's integral gives it to rounding error, once the last term corrects for the pole. Near 0
   the two cancel, so a series serves there.
   Keeping exp(-z^2) outside the logarithm lets the far tail underflow nowhere. #}
{% macro log_tail(z) -%}
    case when {{ z }} < 0.01 then ln(1 - 2 / sqrt(pi()) * ({{ z }} - pow({{ z }}, 3) / 3 + pow({{ z }}, 5) / 10))
    else ln(
        {{ z }} / pi() * (
            0.5 / ({{ z }} * {{ z }})
            {% for k in range(1, 13) %}
            + {{ "%.17e" % (2.718281828459045 ** (-k * k / 4)) }} / ({{ "%e" % (k * k / 4) }} + {{ z }} * {{ z }})
            {% endfor %}
        )
        - case when {{ z }} < 2 * pi() then 2 * exp({{ z }} * {{ z }}) / (exp(4 * pi() * {{ z }}) - 1) else 0 end
    ) - {{ z }} * {{ z }} end
{%- endmacro %}
