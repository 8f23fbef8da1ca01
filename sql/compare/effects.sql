-- Makes: effects.
-- One row per block and value of its tag, with its part of each term of macros.sql, if it has one.
create table effects as
{% for block in blocks %}
select
    {{ block }} as block,
    unnest(range({{ sizes[block] }})) as place,
    {% for name, term in terms.items() %}
    unnest('[{{ d.listed(term.lookups.get(block, [])) }}]'::double[]) as {{ name }},
    {% endfor %}
{{ "union all" if not loop.last }}
{% endfor %}
