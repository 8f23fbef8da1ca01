-- One row per story that stands out from chance and has no caveat.
select story_id, alias_ids, attribute, separator, verdict, overall_diff, adjusted_diff, story
from {{ ref('stories') }}
where evidence = 'strong' and caveat is null
