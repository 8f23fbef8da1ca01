{# Lanes, and exact signs. Counts and totals are integers, so no comparison here needs a tolerance. #}

{% macro in_every_lane(byte) %}{{ byte * 0x0101010101010101 }}::ubigint{% endmacro %}

{# Of the separators in a word of lanes, those in which no lane has a flag, which is its top bit. Each
   answer is the separator's guard bit, from which any flag, moved to the foot of its lane, would borrow. #}
{% macro with_none(word, flags) -%}
    {% set guards = "%d::ubigint" % (word | sum(attribute="guard")) -%}
    (({{ guards }} - ({{ flags }} >> 7)) & {{ guards }})
{%- endmacro %}

{# The same, for those in which every lane has one. #}
{% macro with_all(word, flags) -%}
    {{ with_none(word, "xor(%s, %d::ubigint)" % (flags, word | sum(attribute="flags"))) }}
{%- endmacro %}

{# The numerator of total_1 / n_1 - total_2 / n_2. #}
{% macro cross(layout, total="total", n="n") -%}
    ({{ total }}_1::{{ layout.product_type }} * {{ n }}_2 - {{ total }}_2::{{ layout.product_type }} * {{ n }}_1)
{%- endmacro %}

{# The sign of a sum of fractions, given as a list of {top, bottom} with every bottom above 0.

   Doubles settle nearly every sum. The rest go through long division, 32 bits a step: `whole` is
   the scaled sum with each fraction rounded down, so it is short by less than their number. A sum
   that is not 0 is at least 1 over the product of the bottoms, which bounds the steps. Clamping
   `whole` keeps it small once its sign is certain. #}
{% macro sign_of_sum(fractions, approximate, magnitude) -%}
    case
        when abs({{ approximate }}) > 1e-9 * {{ magnitude }} or {{ magnitude }} = 0 then sign({{ approximate }})
        else list_transform([{{ fractions }}], lambda terms: list_reduce(
            list_transform(
                range(list_sum(list_transform(terms, lambda f: log2(f.bottom::double)))::integer // 32 + 4),
                lambda step: {
                    'whole': list_sum(list_transform(terms, lambda f:
                        (f.top - {{ rest("f.top", "f.bottom") }}) // f.bottom))::hugeint,
                    'parts': list_transform(terms, lambda f:
                        {'top': {{ rest("f.top", "f.bottom") }}, 'bottom': f.bottom})
                }
            ),
            lambda state, ignored: {
                'whole': greatest(-len(state.parts) - 1, least(2, state.whole)) * 4294967296
                    + list_sum(list_transform(state.parts, lambda f: f.top * 4294967296 // f.bottom)),
                'parts': list_transform(state.parts, lambda f:
                    {'top': f.top * 4294967296 % f.bottom, 'bottom': f.bottom})
            }
        )).list_transform(lambda state: (state.whole > 0)::integer - (state.whole <= -len(state.parts))::integer)[1]
    end
{%- endmacro %}

{# The remainder that is never negative. #}
{% macro rest(top, bottom) -%}
    (({{ top }} % {{ bottom }} + {{ bottom }}) % {{ bottom }})
{%- endmacro %}

{% macro fraction(top, bottom) -%}
    {'top': ({{ top }})::hugeint, 'bottom': ({{ bottom }})::hugeint}
{%- endmacro %}
