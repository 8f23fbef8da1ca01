# In a project of your own, give the repository's git URL instead. docs/recipes/dbt-gate.md shows how.
packages:
  - local: ../../sqlnrsp/dbt
