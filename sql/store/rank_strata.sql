-- Reads: oriented_strata, evidence, axis_values, coverages. Makes: results.ranked_strata.
-- One row per group, label and stratum, in their final order. `place` numbers the rows of axis_values.
create table results.ranked_strata as
select group_id, label, place, n_1, total_1, n_2, total_2{{ ", rows_1, rows_2" if layout.sampled }}
from oriented_strata
join (select id, rank, group_id from evidence) using (id)
join (select axis, value, (row_number() over (order by rowid))::integer as place from axis_values) using (axis, value)
{% for side in [1, 2] if layout.sampled %}
left join (select coverage as coverage_{{ side }}, rows as rows_{{ side }} from coverages) using (coverage_{{ side }})
{% endfor %}
-- One key sorts faster than three.
order by (rank::bigint << 37) | (label::bigint << 31) | value
