select channel, credit_grade, region, loans, defaults from {{ ref('loan_counts') }}
