-- Reads: tallies. Makes: members. Drops: tallies.
-- One row per coverage group. `populations` counts the members that may be sides, and `contexts` those
-- that may be contexts.
create table members as
select distinct
    coverage,
    sum(tallies.populations) over same as populations,
    sum(tallies.populations) filter (depth <= {{ depth }}) over same as contexts
from tallies
window same as (partition by coverage);

drop table tallies
