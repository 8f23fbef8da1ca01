seeds:
  - name: loan_counts
    description: Synthetic counts of loans and defaults.
  - name: accepted_findings
    description: Strong findings that have been looked at and are known.
  - name: accepted_stories
    description: The same for stories.
