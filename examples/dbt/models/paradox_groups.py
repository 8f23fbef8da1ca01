import sqlnrsp


def model(dbt, session):
    loans = dbt.ref("loan_counts")
    result = sqlnrsp.run(
        loans, successes="defaults", trials="loans", connection=session, min_evidence="strong"
    )
    # Without from_arrow, dbt writes this on another connection, which fails after a pre-hook.
    return session.from_arrow(result.paradox_groups)
