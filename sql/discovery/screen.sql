-- Reads: profiles, pairs. Makes: candidates.
-- One row per pair, label and separator that may be a paradox. It drops only what cannot be one, by
-- comparing eight strata at a time.
{% import "discovery/macros.sql" as m %}
{% import "lattice/macros.sql" as lattice %}
{% set top = "9259542123273814144::ubigint" %}{# the top bit of every lane #}
{% macro passes(lane) -%}
    ({% if complete %}{{ m.all_present("shared", lane) }}
    {%- else %}shared_{{ lane.word }} & {{ lane.flags(lane.count) }}::ubigint <> 0{% endif %}
    {%- if kind.unanimous %} and following_{{ lane.word }} & {{ lane.flags(lane.rated) }}::ubigint = 0{% endif %})
{%- endmacro %}
create or replace table candidates as
with compared as (
    select
        coverage_1,
        coverage_2,
        one.label,
        {% for word in words %}
        one.lanes_{{ word }} & other.lanes_{{ word }} & {{ top }} as shared_{{ word }},
        -- Taking one lane from another borrows the top bit where it is the higher of the two.
        shared_{{ word }} & ~case
            when one.standing > other.standing then (other.lanes_{{ word }} | {{ top }}) - (one.lanes_{{ word }} & ~{{ top }})
            when one.standing < other.standing then (one.lanes_{{ word }} | {{ top }}) - (other.lanes_{{ word }} & ~{{ top }})
            else {{ top }}
        end as following_{{ word }},
        {% endfor %}
    from pairs
    join (select * from profiles where {{ lattice.share_of("coverage", batches) }} = {{ batch }}) as one on one.coverage = coverage_1
    join profiles as other on other.coverage = coverage_2{{ " and other.label = one.label" if layout.labels | length > 1 }}
    where one.standing + other.standing > 0
        {% if layout.count_type == "integer" %}and one.standing + other.standing < 2{% endif %}

),

passing as (
    select
        coverage_1,
        coverage_2,
        label,
        unnest([
            {% for lane in lanes %}
            case when {{ passes(lane) }} then {{ lane.axis }}::smallint end,
            {% endfor %}
        ]) as axis
    from compared
    where
    {% for lane in lanes %}
        {{ "or " if not loop.first }}{{ passes(lane) }}
    {% endfor %}
)

select * from passing where axis is not null
