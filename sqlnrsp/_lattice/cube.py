"""Materializes by listing populations, with a cascade of small cubes. Best on dense tables."""

from .._engine.workspace import Workspace, log
from .plan import Plan

_ATTRIBUTES_PER_STEP = 2


def find_coverages(workspace: Workspace, plan: Plan) -> None:
    workspace.run("lattice/cube/start", **plan.sql)
    # Under a depth limit most rows must give up their attributes. Large ones merge the most rows.
    order = sorted(plan.layout.attributes, key=lambda cut: -cut.size)
    for start in range(0, len(order), _ATTRIBUTES_PER_STEP):
        end = start + _ATTRIBUTES_PER_STEP
        log.info("materialize: attribute %d of %d", start + 1, len(order))
        workspace.run("lattice/cube/roll", rolled=order[start:end], done=order[:end], **plan.sql)
    workspace.run("lattice/cube/coverages", **plan.sql)


def find_lower_bounds(workspace: Workspace, plan: Plan) -> None:
    workspace.run("lattice/cube/lower_bounds", **plan.sql)
