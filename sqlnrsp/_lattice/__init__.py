"""Cells to coverage groups and edges.

Every way leaves the same tables: `coverages`, `edges` and the views `sides` and `strata`, and
later `members` and `lower_bounds`.
"""

from concurrent.futures import Future
from functools import partial

from .._engine.errors import LimitError
from .._engine.workspace import Session, Workspace, log
from .cascade import cheapest_cascade
from .plan import Plan, make_plan
from .ways import WAYS

__all__ = ["Plan", "describe", "find_bounds", "make_plan", "materialize", "pair_marginals"]

HASH_BITS = 64
SEEDS = 8


def materialize(session: Session, plan: Plan) -> None:
    way, mask = WAYS[plan.way], 2**HASH_BITS - 1
    for seed in range(SEEDS):
        session.run("lattice/hashes", seed=seed, hash_mask=mask, **plan.sql)
        if plan.remote:
            from .remote import fetch_level

            fetch_level(session, plan.remote, plan.layout, plan.side_depth, seed, mask)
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


def describe(workspace: Workspace, plan: Plan) -> list[Future[None]]:
    """Starts on what only the results need, so that it can run beside discovery."""
    way = WAYS[plan.way]
    jobs = [way.count_members, *[way.find_lower_bounds] * way.BOUNDS_ALL]
    return [workspace.beside(partial(job, plan=plan)) for job in jobs]


def find_bounds(session: Session, plan: Plan, described: list[Future[None]]) -> None:
    """Makes `closures`, `upper_slots` and `lower_slots` for the coverages in the table `wanted`."""
    counting, *bounding = described
    if bounding:
        bounding[0].result()
    else:
        WAYS[plan.way].find_lower_bounds(session, plan)
    session.run("lattice/bounds", **plan.sql)
    counting.result()


def pair_marginals(session: Session, plan: Plan) -> None:
    """Makes `margins` and `marginals`, for every two attributes."""
    if not plan.shares_pairs:
        cheapest_cascade(plan.layout, plan.cells, 2).run(session, identified=False)
