"""Chooses how deep to search and which way to materialize, or refuses a search too large to end."""

from collections.abc import Callable

from .._cells import Cells
from .._engine.workspace import Workspace
from .._options import SearchOptions
from . import remote
from .estimate import Estimate
from .layout import Layout
from .plan import Plan, depth_of_sides, full_depth, too_large
from .ways import WAYS
from .weights import AUTO_BUDGET, WORK_LIMIT, steps


def make_plan(workspace: Workspace, cells: Cells, options: SearchOptions) -> Plan:
    layout = Layout(cells, options)
    estimate = Estimate(workspace, cells, layout, options)
    full, stuck = full_depth(layout), estimate.stuck

    def cost(depth: int) -> float:
        lattice = min(_costs(estimate, depth_of_sides(layout, depth)).values())
        return lattice + steps(estimate.discovery(depth))

    def deepest(fits: Callable[[int], bool], most: int) -> int:
        return next((depth for depth in range(most + 1) if not fits(depth)), most + 1) - 1

    def is_cheap(depth: int) -> bool:
        # The server's work counts here, but not against the limit: it has its own resources.
        server = remote.server_steps(stuck, layout, depth_of_sides(layout, depth)) if stuck else 0
        return cost(depth) + server <= AUTO_BUDGET * options.effort

    def is_allowed(depth: int) -> bool:
        return cost(depth) <= WORK_LIMIT * options.effort

    reach = full
    if stuck:
        reach = deepest(lambda d: remote.level_fits(stuck, layout, depth_of_sides(layout, d)), full)
    if options.max_depth == "auto":
        depth = max(0, deepest(is_cheap, reach)) if layout.separators_per_pair else 0
    else:
        depth = full if options.max_depth == "all" else min(full, int(options.max_depth))
    if not estimate.trivial and (depth > reach or not is_allowed(depth)):
        allowed = deepest(is_allowed, reach)
        if stuck and depth > reach:
            raise remote.refusal(stuck, layout, allowed)
        raise too_large(allowed)

    sides, staying = depth_of_sides(layout, depth), cells.remote
    way = choose_way(estimate, sides)
    if staying and remote.should_stay(staying, layout, sides):
        way = "blocks"
    elif staying:
        staying.land(workspace)
        staying.close()
        staying = None
    workspace.run("lattice/axes", layout=layout)
    return Plan(options, layout, cells.count, options.support(cells.records), depth, way, staying)


def choose_way(estimate: Estimate, side_depth: int) -> str:
    if estimate.trivial:
        return "cube"
    costs = _costs(estimate, side_depth)
    return min(costs, key=costs.__getitem__)


def _costs(estimate: Estimate, side_depth: int) -> dict[str, float]:
    fitting = (name for name, way in WAYS.items() if way.applies(estimate.layout, side_depth))
    names = ["blocks"] if estimate.stuck else fitting  # the others read the cells
    return {name: steps(WAYS[name].work(estimate, side_depth)) for name in names}
