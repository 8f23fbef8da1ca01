"""Materializes by listing populations, with a cascade of small cubes. Best on dense tables."""

import math

from .._engine.workspace import Session, log
from .estimate import Estimate
from .layout import Layout
from .plan import Plan
from .weights import Work

BOUNDS_ALL = False
_ATTRIBUTES_PER_STEP = 2
_SHORT_KEY = 31  # bits


def applies(layout: Layout, side_depth: int) -> bool:
    return layout.fits_cube


def work(estimate: Estimate, side_depth: int) -> Work:
    deepest = min(side_depth + 1, estimate.width)
    rows = sum(
        math.comb(done, kept) * estimate.levels[kept + estimate.width - done].populations
        for done in range(estimate.width)
        for kept in range(min(done, deepest) + 1)
    )
    populations = sum(
        math.comb(estimate.width, k) * estimate.levels[k].populations for k in range(deepest + 1)
    )
    return {
        "cube row": rows * estimate.measures,
        "cube population": populations * estimate.measures,
    }


def find_coverages(session: Session, plan: Plan) -> None:
    bits = plan.layout.fields(plan.layout.attributes, 0).bit_length()
    context = plan.sql | {"short": bits if bits <= _SHORT_KEY else 0}
    session.run("lattice/cube/start", **context)
    # Under a depth limit most rows must give up their attributes. Large ones merge the most rows.
    order = sorted(plan.layout.attributes, key=lambda axis: -axis.size)
    for start in range(0, len(order), _ATTRIBUTES_PER_STEP):
        end = start + _ATTRIBUTES_PER_STEP
        log.info("materialize: attribute %d of %d", start + 1, len(order))
        session.run("lattice/cube/roll", rolled=order[start:end], done=order[:end], **context)
    session.run("lattice/cube/coverages", **context)


def find_edges(session: Session, plan: Plan) -> None:
    session.run("lattice/cube/edges", **plan.sql)


def count_members(session: Session, plan: Plan) -> None:
    session.run("lattice/members")


def find_lower_bounds(session: Session, plan: Plan) -> None:
    session.run("lattice/cube/lower_bounds", **plan.sql)
