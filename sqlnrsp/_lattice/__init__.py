"""Cells to coverage groups and edges.

Every way leaves the same tables: `coverages`, `edges` and the views `sides` and `strata`, and
later `members` and `lower_bounds`.
"""

from .._engine.errors import LimitError
from .._engine.workspace import Session, log
from .cascade import cheapest_cascade
from .plan import Plan
from .planner import make_plan
from .remote import fetch_level
from .ways import WAYS

__all__ = ["WAYS", "Plan", "find_bounds", "make_plan", "materialize", "pair_marginals"]

HASH_BITS = 64
SEEDS = 8
_PAIRS = "pair_"  # the lattice may be running a cascade of its own meanwhile


def materialize(session: Session, plan: Plan) -> None:
    way, mask = WAYS[plan.way], 2**HASH_BITS - 1
    for seed in range(SEEDS):
        if plan.remote:
            fetch_level(session, plan.remote, plan.layout, plan.side_depth, seed, mask)
        else:
            session.run("lattice/hashes", seed=seed, hash_mask=mask, **plan.sql)
        way.find_coverages(session, plan)
        ((coverages, hashes),) = session.run("lattice/number", **plan.sql)
        if hashes == coverages:
            if plan.remote:
                plan.remote.close()
            way.find_edges(session, plan)
            session.run("lattice/views", coverages=coverages, **plan.sql)
            return
        log.info("two coverages share a hash; trying another seed")
    raise LimitError(
        f"Coverage hashes collided under {SEEDS} seeds in a row. "
        "Search less, with --max-depth or --min-support."
    )


def find_bounds(session: Session, plan: Plan) -> None:
    """Makes `closures`, `upper_slots` and `lower_slots` for the coverages in the table `wanted`."""
    session.run("lattice/bounds", **plan.sql)


def pair_marginals(session: Session, plan: Plan) -> str:
    """Has `margins` and `marginals` for every two attributes. Gives the prefix of those names."""
    if plan.shares_pairs:
        return ""
    cheapest_cascade(plan.layout, plan.cells, 2).run(session, identified=False, prefix=_PAIRS)
    return _PAIRS
