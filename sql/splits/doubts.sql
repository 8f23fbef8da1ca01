-- Makes: results.doubts.
-- One row per label and attribute that restates it, or probably follows from it.
create table results.doubts (
    label varchar,
    attribute varchar,
    caveat varchar,
    outcome_share double,
    value varchar,
    rate double,
    rate_elsewhere double,
    by_name boolean
);

{% if rows %}
insert into results.doubts
values
{% for row in rows %}
    ({{ row | map("literal") | join(", ") }}),
{% endfor %}
{% endif %}
