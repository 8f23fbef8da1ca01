-- Reads: upper_slots, lower_slots, slots, oriented. Makes: results.coverage_groups.
-- One row per listed coverage.
{% import "store/macros.sql" as m %}
{% import "outcomes/macros.sql" as o %}
{# A struct becomes a map with no check of its keys, but not every set of names makes a struct. #}
{% macro by_label(type) -%}
    {% set values = [] -%}
    {% for outcome in layout.outcomes %}
        {{- values.append("(%s)::%s" % (caller(outcome, "sum%d" % loop.index0), type)) or "" }}{% endfor -%}
    {% if label_names | length == 1 and label_names[0] and label_names[0].isprintable() -%}
    { {{ label_names[0] | literal }}: {{ values[0] }} }::map(varchar, {{ type }})
    {%- else %}map({{ label_names | literal }}, [{{ values | join(", ") }}]){% endif %}
{%- endmacro %}
{{ m.dictionary("conditions") }}

create table results.coverage_groups as
with gathered as (
    select coverage, list(list_prepend(len(slots)::integer, slots)) as sized
    from lower_slots
    where listed and not is_upper
    group by coverage
),

decoded as (
    select *, {{ m.population("slots") }} as closure
    from (
        select *
        from upper_slots
        left join gathered using (coverage)
        where listed
            {% if min_evidence != "weak" and not keep_lattice %}
            and coverage in (select unnest([side_1, side_2]) from oriented)
            {% endif %}
        order by coverage_id
    )
)

select
    coverage_id,
    closure as upper_bound,
    -- Fewest conditions first. Making a map is slow, and most coverage groups have just one member.
    coalesce(list_transform(list_sort(sized), lambda bound: {{ m.population("bound[2:]") }}), [closure])
        as lower_bounds,
    {{ layout.records }}::bigint as records,
    {% call(outcome, total) by_label("bigint") %}
        {{- total if outcome.has_positives else "null" }}{% endcall %} as positives,
    {% if layout.outcomes | selectattr("has_total") | list %}
    {% call(outcome, total) by_label("double") %}
        {{- o.own_total(outcome, total, "n") if outcome.has_total else "null" }}{% endcall %}

    {% else %}
    null::map(varchar, double)
    {% endif %}
        as totals
from decoded
