paradoxes:
  target: dev
  outputs:
    dev:
      type: duckdb
      path: paradoxes.duckdb
