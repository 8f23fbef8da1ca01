{# The cells with what some fits make of them. Import it with the context of _compare/scoring.py. #}

{% macro number(value) %}{{ d.double("'%r'" % value | float) }}{% endmacro %}

{# Each of `terms` is a column. In those of a fit, `x` is what the held columns leave of the contrast, and `fit` is
   the outcome that it expects. `seen` counts a cell's observations, and `units` are further expressions. #}
{% macro fitted(units) -%}
select
    {% for name, term in terms.items() %}
    {% for block, numbers in term.lookups.items() %}
    {{ "effects_%d.%s" % (block, name) if joined else d.element(numbers, "tag_%d" % block) }} +
    {% endfor %}
    {% for z, slope in term.slopes.items() %}
    {{ number(slope) }} * z_{{ z }} +
    {% endfor %}
    0 as {{ name }},
    {% endfor %}
    {% for unit in units if unit %}
    {{ unit }} as unit_{{ units.index(unit) }},
    {% endfor %}
    {{ d.double("copies") ~ " as copies," if none in units }}
    {{ d.double("n" if outcome.has_positives else "copies") }} as seen,
    {{ d.double("n") }}{{ " * n / copies" if outcome.sampled }} as exposure,
    {{ d.double("sum0") }} as total,
    {{ d.double("n") }} as weight
from {{ relation }}
{% for block in blocks if joined %}
join (select * from effects where block = {{ block }}) as effects_{{ block }}
    on effects_{{ block }}.place = tag_{{ block }}
{% endfor %}
where tag_0 >= 0
{%- endmacro %}

{# A cell holds yes/no records, or else equal rows. #}
{% macro squared_residuals(fit) -%}
    {% if outcome.has_positives -%}
    total * (1 - {{ fit }}) * (1 - {{ fit }}) + (weight - total) * {{ fit }} * {{ fit }}
    {%- else -%}
    (total - weight * {{ fit }}) * (total - weight * {{ fit }}) / seen
    {%- endif %}
{%- endmacro %}
