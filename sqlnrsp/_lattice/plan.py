"""Chooses how deep to search and which way to materialize, or refuses a search too large to end."""

from dataclasses import dataclass
from typing import Any

from .._cells import Cells
from .._engine.errors import LimitError
from .._engine.workspace import Workspace
from .._options import SearchOptions
from .estimate import PAIR_STEPS, Estimate
from .layout import Layout

AUTO_BUDGET = 1.5e9
WORK_LIMIT = 50 * AUTO_BUDGET


@dataclass(frozen=True)
class Plan:
    options: SearchOptions
    layout: Layout
    support: int
    depth: int  # the most conditions in a context
    way: str

    @property
    def exhaustive(self) -> bool:
        return self.depth == _full_depth(self.layout)

    @property
    def side_depth(self) -> int:
        return _side_depth(self.layout, self.depth)

    @property
    def sql(self) -> dict[str, Any]:
        """What the templates know about the search."""
        return {
            "layout": self.layout,
            "support": self.support,
            "depth": self.depth,
            "side_depth": self.side_depth,
            "exhaustive": self.exhaustive,
            "complete": self.options.strata == "complete",
            "kind": self.options.kind,
        }

    def check_visits(self, visits: int, level: int) -> None:
        """Stops a descent that turns out far larger than its estimate."""
        if visits > WORK_LIMIT * self.options.effort:
            raise _too_large(level - 2)

    def check_pairs(self, pairs: int) -> None:
        """The same for discovery. A sample misses the pairs of an attribute with many values."""
        if pairs * PAIR_STEPS > WORK_LIMIT * self.options.effort:
            raise _too_large(-1)


def make_plan(workspace: Workspace, cells: Cells, options: SearchOptions) -> Plan:
    layout = Layout(cells, options)
    workspace.run("lattice/keys", layout=layout)
    estimate = Estimate(workspace, cells, layout, options)
    full = _full_depth(layout)

    def deepest(budget: float) -> int:
        def fits(depth: int) -> bool:
            sides = _side_depth(layout, depth)
            lattice = min(estimate.cube(sides), estimate.split(sides))
            return lattice + estimate.discovery(depth) <= budget * options.effort

        return next((depth for depth in range(full + 1) if not fits(depth)), full + 1) - 1

    if options.max_depth == "auto":
        depth = max(0, deepest(AUTO_BUDGET))
    else:
        depth = full if options.max_depth == "all" else min(full, int(options.max_depth))
    if not estimate.trivial and depth > (allowed := deepest(WORK_LIMIT)):
        raise _too_large(allowed)
    way = choose_way(estimate, _side_depth(layout, depth))
    return Plan(options, layout, options.support(cells.records), depth, way)


def choose_way(estimate: Estimate, side_depth: int) -> str:
    cheaper = estimate.trivial or estimate.cube(side_depth) <= estimate.split(side_depth)
    return "cube" if cheaper else "split"


def _full_depth(layout: Layout) -> int:
    """A context leaves the compared attribute and a separator free."""
    return len(layout.attributes) - 2


def _side_depth(layout: Layout, depth: int) -> int:
    """An exhaustive search counts every population, though the deepest are no comparison's side."""
    return len(layout.attributes) if depth == _full_depth(layout) else depth + 1


def _too_large(allowed: int) -> LimitError:
    cure = f"Use --max-depth {allowed}, raise" if allowed >= 0 else "Raise"
    return LimitError(
        f"This search is past the work limit. {cure} --min-support, or narrow it with "
        "--attributes, --compare or --separators. --effort 10 raises the limit tenfold."
    )
