"""Materializes by splitting coverage groups, never listing populations. Best on sparse tables."""

from .._engine.workspace import Workspace, log
from .plan import Plan


def find_coverages(workspace: Workspace, plan: Plan) -> None:
    workspace.run("lattice/split/start", **plan.sql)
    visits = 0
    for level in range(plan.side_depth + 1):
        ((groups, level_visits),) = workspace.run("lattice/split/frontier", level=level, **plan.sql)
        if not groups:
            break
        visits += level_visits
        plan.check_visits(visits, level)
        log.info("materialize: %s coverage groups at depth %d", f"{groups:,}", level)
        workspace.run("lattice/split/descend", level=level, **plan.sql)
    workspace.run("lattice/split/count_start", **plan.sql)
    for cut in plan.layout.attributes:
        workspace.run("lattice/split/count_step", cut=cut, **plan.sql)
    workspace.run("lattice/split/coverages", **plan.sql)
    workspace.drop("reached", "frontier", "frontier_cuts", "holdings", "children", "tallies")


def find_lower_bounds(workspace: Workspace, plan: Plan) -> None:
    for level in range(plan.side_depth + 1):
        if not workspace.run("lattice/split/lower_bounds", level=level, **plan.sql)[0][0]:
            break
