"""Materializes a shallow search from the marginal tables of a cascade. Best on wide tables."""

import math

from .._engine.workspace import Session
from . import descent
from .cascade import Cascade, cheapest_cascade, remote_cascade
from .estimate import Estimate
from .layout import Layout
from .plan import Plan
from .weights import Work

BOUNDS_ALL = True
_MOST_ATTRIBUTES = 6  # in one table


def applies(layout: Layout, side_depth: int) -> bool:
    return not layout.sets and _most(layout, side_depth) <= _MOST_ATTRIBUTES


def cascade_for(layout: Layout, cells: int, side_depth: int, remote: bool) -> Cascade:
    choose = remote_cascade if remote else cheapest_cascade
    return choose(layout, cells, _most(layout, side_depth))


def work(estimate: Estimate, side_depth: int) -> Work:
    most = _most(estimate.layout, side_depth)
    populations = sum(
        math.comb(estimate.width, k) * estimate.levels[k].populations for k in range(most + 1)
    )
    cascade = cascade_for(estimate.layout, estimate.cells, side_depth, bool(estimate.stuck))
    found = {**cascade.work, "blocks population": populations}
    return {operation: times * estimate.measures for operation, times in found.items()}


def find_coverages(session: Session, plan: Plan) -> None:
    layout, most = plan.layout, _most(plan.layout, plan.side_depth)
    # A population one condition deeper than the sides is needed only as a stratum of one.
    # The splits need every pair, though.
    pruned = most > max(plan.side_depth, 2)
    needs = [layout.compared, layout.separators] if pruned else []
    cascade = cascade_for(layout, plan.cells, plan.side_depth, bool(plan.remote))
    cascade.run(session, identified=True, deepest_needs=needs)
    session.run("lattice/blocks/coverages", **plan.sql)


def find_edges(session: Session, plan: Plan) -> None:
    session.run("lattice/blocks/edges", keep=plan.shares_pairs, **plan.sql)


def count_members(session: Session, plan: Plan) -> None:
    session.run("lattice/members")


def find_lower_bounds(session: Session, plan: Plan) -> None:
    descent.find_lower_bounds(session, plan)


def _most(layout: Layout, side_depth: int) -> int:
    """A stratum has one condition more than a side."""
    return min(side_depth + 1, len(layout.attributes))
