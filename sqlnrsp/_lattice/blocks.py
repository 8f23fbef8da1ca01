"""Materializes a shallow search from the marginal tables of a cascade. Best on wide tables."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .._engine.workspace import Session
from . import descent
from .cascade import cheapest_cascade
from .estimate import Estimate
from .layout import Layout
from .weights import Work

if TYPE_CHECKING:
    from .plan import Plan

BOUNDS_ALL = True
_MOST_ATTRIBUTES = 6  # in one table


def applies(layout: Layout, side_depth: int) -> bool:
    return not layout.sets and _most(layout, side_depth) <= _MOST_ATTRIBUTES


def work(estimate: Estimate, side_depth: int) -> Work:
    most = _most(estimate.layout, side_depth)
    populations = sum(
        math.comb(estimate.width, k) * estimate.levels[k].populations for k in range(most + 1)
    )
    cascade = cheapest_cascade(estimate.layout, estimate.cells, most)
    found = {**cascade.work, "blocks population": populations}
    return {operation: times * estimate.measures for operation, times in found.items()}


def find_coverages(session: Session, plan: Plan) -> None:
    layout, most = plan.layout, _most(plan.layout, plan.side_depth)
    # A population one condition deeper than the sides is needed only as a stratum of one.
    pruned = most > plan.side_depth and not plan.shares_pairs
    needs = [layout.compared, layout.separators] if pruned else []
    cheapest_cascade(layout, plan.cells, most).run(session, identified=True, deepest_needs=needs)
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
