-- Reads: profiles, pairs, promising. Makes: screened, candidates.
-- Drops only what cannot be a paradox, by comparing eight strata at a time. screened has one row per row
-- of pairs and label that is left, with the guard bits of the separators that pass. candidates has one per
-- two coverages, label and such separator.
{% import "discovery/macros.sql" as m %}
{% import "lattice/macros.sql" as lattice %}
{% set top, rest = m.in_every_lane(128), m.in_every_lane(127) %}
create or replace table screened as
with compared as (
    select
        coverage_1,
        coverage_2,
        family,
        one.label,
        {% for side, name in [(1, "one"), (2, "other")] %}
        {{ name }}.n as n_{{ side }},
        {{ name }}.total as total_{{ side }},
        {% endfor %}
        {% if kind.unanimous %}
        -- Turning every lane over lets the first side stand higher. A tie rules nothing out.
        (one.standing < other.standing)::ubigint * {{ rest }} as turn,
        (one.standing <> other.standing)::ubigint * {{ rest }} as counted,
        {% endif %}
        {% for word in words %}
        one.lanes_{{ loop.index0 }} & other.lanes_{{ loop.index0 }} & {{ top }} as shared_{{ loop.index0 }},
        -- Taking one lane from another borrows the top bit only where it is the higher of the two.
        shared_{{ loop.index0 }}{% if kind.unanimous %}
            & ((xor(other.lanes_{{ loop.index0 }}, turn) | {{ top }})
                - (xor(one.lanes_{{ loop.index0 }}, turn) & counted))
        {%- endif %} as fitting_{{ loop.index0 }},
        {% endfor %}
    {% if prunes %}
    from promising
    {% else %}
    from (select * from pairs where coverage_1 < {{ live }} and coverage_2 < {{ live }})
    {% endif %}
    join (select * from profiles where {{ lattice.share_of("coverage", batches) }} = {{ batch }}) as one
        on {{ lattice.row_of("one.coverage") }} = {{ lattice.row_of("coverage_1") }}
    join profiles as other on {{ lattice.row_of("other.coverage") }} = {{ lattice.row_of("coverage_2") }}
        {{ " and other.label = one.label" if layout.labels | length > 1 }}
    {% if not complete or layout.labels | length > 1 %}
    where one.standing + other.standing > 0
        {{ " and one.standing + other.standing < 2" if layout.count_type == "integer" }}
    {% endif %}

),

judged as (
    select
        *,
        {% for word in words %}
        {% set fitting, shared = "fitting_%d" % loop.index0, "shared_%d" % loop.index0 %}
        {% if complete %}
        {{ m.with_all(word, fitting) }}
        {% else %}
        {{ m.with_none(word, "xor(%s, %s)" % (shared, fitting)) }} & ~{{ m.with_none(word, shared) }}
        {% endif %}
            as passing_{{ loop.index0 }},
        {% endfor %}
    from compared
)

select
    least(coverage_1, coverage_2) as coverage_1,
    greatest(coverage_1, coverage_2) as coverage_2,
    family,
    label,
    sign({{ m.cross(layout) }}) * sign(judged.coverage_2 - judged.coverage_1) as overall_sign,
    columns('^passing_')
from judged
where 0 <> {% for word in words %}{{ " | " if not loop.first }}passing_{{ loop.index0 }}{% endfor %};

create or replace table candidates as
select coverage_1, coverage_2, label, axis, overall_sign
from (select distinct * exclude (family) from screened)
join (
    values
    {% for word in words %}
    {% set number = loop.index0 %}
    {% for lanes in word %}
    ({{ lanes.axis }}::smallint, {{ number }}, {{ lanes.guard }}::ubigint),
    {% endfor %}
    {% endfor %}
) as guards (axis, word, guard)
    on guard & case word
        {% for word in words %}
        when {{ loop.index0 }} then passing_{{ loop.index0 }}
        {% endfor %}
    end <> 0
