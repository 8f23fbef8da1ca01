name: paradoxes
profile: paradoxes
flags:
  send_anonymous_usage_stats: false

seeds:
  paradoxes:
    accepted_findings:
      +column_types: {group_id: varchar, reason: varchar}
    accepted_stories:
      +column_types: {story_id: varchar, reason: varchar}
