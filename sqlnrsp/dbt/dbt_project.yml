name: sqlnrsp
config-version: 2
require-dbt-version: ">=1.10.5"
