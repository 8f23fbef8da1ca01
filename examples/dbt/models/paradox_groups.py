import sqlnrsp


def model(dbt, session):
    loans = dbt.ref("loan_counts")
    result = sqlnrsp.run(
        loans, successes="defaults", trials="loans", connection=session, min_evidence="strong"
    )
    # dbt writes bare Arrow on a second cursor, which a pre-hook's transaction cannot see.
    return session.from_arrow(result.paradox_groups)
