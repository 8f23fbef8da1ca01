-- Reads: pairs, reach. Makes: promising.
-- For --min-evidence: the rows of pairs that may have no context, or that on some label may reach a p_overall of
-- 0.05 without being sparse. The statistic here is never below that of sql/outcomes/tests, whose variance is at
-- least this pooled one, and 3.8 is safely under the 3.84 that it must reach. All the labels of a pair stay, since
-- they decide how it folds.
{% import "discovery/macros.sql" as m %}
{% import "lattice/macros.sql" as lattice %}
{% import "outcomes/macros.sql" as o %}
{% set correction %}
    {%- call(outcome, i) o.by_label(layout.outcomes) %}{{ 0.5 if outcome.tests == "counts" else 0 }}{% endcall %}
{% endset %}
{# The Mantel-Fleiss criterion asks for room of 5 each way, and the strata have no more than their sides. #}
{% set room = "least(total_1, n_2 - total_2) + least(total_2, n_1 - total_1) >= 10" %}
{% set has_room %}
    {%- call(outcome, i) o.by_label(layout.outcomes) %}{{ room if outcome.tests == "counts" else "true" }}{% endcall %}
{% endset %}
create or replace table promising as
with compared as (
    select
        pairs.*,
        one.label,
        one.is_of_whole_table and other.is_of_whole_table as is_of_whole_table,
        {% for name in ["n", "total", "scatter", "lean", "per_squares"] %}
        one.{{ name }} as {{ name }}_1,
        other.{{ name }} as {{ name }}_2,
        {% endfor %}
    from pairs
    join reach as one on {{ lattice.row_of("one.coverage") }} = {{ lattice.row_of("coverage_1") }}
    join reach as other on {{ lattice.row_of("other.coverage") }} = {{ lattice.row_of("coverage_2") }}
        {{ " and other.label = one.label" if layout.labels | length > 1 }}
),

weighed as (
    select *, n_1::double + n_2 as n, {{ m.cross(layout) }}::double / n / {{ o.norm(layout.outcomes) }} as excess
    from compared
)

select {{ "distinct " if layout.labels | length > 1 }}coverage_1, coverage_2, family
from weighed
where is_of_whole_table
    or {{ has_room }} and pow(greatest(abs(excess) - {{ correction }}, 0), 2) > 3.8 * (n_1 / n * n_2 / n)
        * ({{ o.scatter_about("excess / n_1", "_1") }} + {{ o.scatter_about("-excess / n_2", "_2") }})
