-- Fails on each strong finding that is not in the seed accepted_findings.
select *
from {{ ref('strong_findings') }}
anti join {{ ref('accepted_findings') }} using (group_id)
