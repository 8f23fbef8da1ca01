-- Turns off all optimizers but these. Our joins put the smaller side on the right, where DuckDB would only
-- guess at sizes. The rest find nothing in our statements, and trying adds up.
set variable skipped = (
    select string_agg(name, ',')
    from duckdb_optimizers()
    where name not in (
        'aggregate_function_rewriter', 'column_lifetime', 'common_subexpressions', 'cte_inlining', 'deliminator',
        'distinct_aggregate_rewrite', 'expression_rewriter', 'filter_pushdown', 'in_clause', 'join_filter_pushdown',
        'materialized_cte', 'statistics_propagation', 'sum_rewriter', 'top_n', 'unused_columns', 'window_self_join'
    )
);

set disabled_optimizers = getvariable('skipped')
