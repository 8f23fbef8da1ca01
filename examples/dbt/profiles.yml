paradoxes:
  target: dev
  outputs:
    dev:
      type: duckdb
      path: paradoxes.duckdb
      threads: 4
      plugins:
        - module: sqlnrsp.dbt
