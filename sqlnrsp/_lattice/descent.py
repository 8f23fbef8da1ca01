"""Materializes by splitting coverage groups, never listing populations. Best on sparse tables."""

import math

from .._engine.workspace import Session, log
from .estimate import Estimate
from .layout import Layout
from .plan import Plan
from .weights import Work

BOUNDS_ALL = True
_FEW_VISITS = 2_000_000


def applies(layout: Layout, side_depth: int) -> bool:
    return True


def work(estimate: Estimate, side_depth: int) -> Work:
    found = {"descent visit": 0.0, "descent edge": 0.0}
    for k in range(min(side_depth + 1, estimate.width)):
        level, below = estimate.levels[k], estimate.levels[k + 1]
        axes = len(estimate.layout.separators if k == side_depth else estimate.layout.axes)
        axes_left = axes * (estimate.width - k) / estimate.width
        visits = level.supported_cells * level.narrowing_by_cells**k
        edges = level.supported * level.narrowing**k * below.populations / level.populations
        times = math.comb(estimate.width, k) * axes_left * estimate.measures
        found["descent visit"] += times * visits
        found["descent edge"] += times * edges
    return found


def find_coverages(session: Session, plan: Plan) -> None:
    session.run("lattice/descent/start", **plan.sql)
    visits = 0
    for level in range(plan.side_depth + 1):
        ((groups, level_visits),) = session.run("lattice/descent/frontier", level=level, **plan.sql)
        if not groups:
            break
        visits += level_visits
        plan.check_visits(visits, level)
        log.info("materialize: %s coverage groups at depth %d", f"{groups:,}", level)
        parts = 2 if _FEW_VISITS // 20 < level_visits < _FEW_VISITS else 1
        session.run("lattice/descent/descend", level=level, parts=parts, **plan.sql)
        session.run_both("lattice/descent/reach", "lattice/descent/link", level=level, **plan.sql)
    session.run("lattice/descent/coverages", **plan.sql)


def find_edges(session: Session, plan: Plan) -> None:
    session.run("lattice/descent/edges", **plan.sql)


def count_members(session: Session, plan: Plan) -> None:
    session.run("lattice/descent/count_start", **plan.sql)
    for axis in plan.layout.attributes:
        session.run("lattice/descent/count_step", axis=axis, **plan.sql)
    session.run("lattice/descent/members", **plan.sql)


def find_lower_bounds(session: Session, plan: Plan) -> None:
    for level in range(plan.side_depth + 1):
        if not session.run("lattice/descent/lower_bounds", level=level, **plan.sql)[0][0]:
            break
