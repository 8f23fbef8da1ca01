-- Changes: results.stories.
update results.stories
set story = {{ sentences | literal }}[rank], joint_diff = ({{ joint_diffs | literal }}::double[])[rank]
