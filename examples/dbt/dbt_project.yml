name: paradoxes
profile: paradoxes
flags:
  send_anonymous_usage_stats: false
