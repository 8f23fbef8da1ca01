-- Fails on each strong story that is not in the seed accepted_stories.
select *
from {{ ref('strong_stories') }}
anti join {{ ref('accepted_stories') }} using (story_id)
