seeds:
  - name: loan_counts
    description: Synthetic counts of loans and defaults.
  - name: kidney_stones
    description: The counts of Charig et al. (1986).
