"""The two views of a result schema.

They are stored for users' own SQL. sqlnrsp never reads the stored ones, which could have been
replaced by anything, but runs these queries on the tables.
"""

from .._engine.sql import render
from .._kinds import KINDS
from .._outcomes.base import MOST_DECIMALS
from .records import LONG_FRACTION, NUMBERS, Run, altered


def view_query(name: str, run: Run, groups: str) -> str:
    """`groups` names the table paradox_groups."""
    if run.kind not in KINDS:
        raise altered("'kind' is unknown")
    return render(
        f"store/{name}",
        groups=groups,
        kind=KINDS[run.kind],
        outcomes=run.outcomes,
        most_decimals=MOST_DECIMALS,
        numbers=NUMBERS,
        long_fraction=LONG_FRACTION,
    )
