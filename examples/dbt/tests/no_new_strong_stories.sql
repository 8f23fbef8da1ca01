-- Fails on each strong story that is not in the seed accepted_stories. As in the gate, a story stays
-- accepted when another of its strong splits takes the lead.
select *
from {{ ref('strong_stories') }} as stories
anti join {{ ref('accepted_stories') }} as accepted on list_contains(stories.alias_ids, accepted.story_id)
