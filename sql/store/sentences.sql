-- Changes: results.stories.
update results.stories set story = {{ sentences | literal }}[rank]
