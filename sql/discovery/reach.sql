-- Reads: coverages. Makes: reach.
-- For --min-evidence: one row per label and coverage that could be a side of a group that is kept, with what
-- promising.sql needs. A side with fewer rows makes every group sparse. For counts, the Mantel-Fleiss criterion
-- asks for room of 5 each way, and there is no more room in all than a side has records.
{% import "outcomes/macros.sql" as o %}
create table reach as
select *
from (
    select
        coverage,
        label,
        depth <= 1 as is_of_whole_table,
        n,
        {{ o.total(layout.outcomes, "") }}::{{ layout.total_type }} as total,
        {{ o.moments(layout.outcomes, "labelled.") }}
    from (
        select *, unnest(range({{ layout.labels | length }}))::smallint as label from coverages where is_live
    ) as labelled
)
where is_of_whole_table
    or rows >= {% call(outcome, i) o.by_label(layout.outcomes) -%}
        {{ 10 if outcome.tests == "counts" else 30 }}
    {%- endcall %}
