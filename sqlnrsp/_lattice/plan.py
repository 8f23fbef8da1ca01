"""Chooses how deep to search and which way to materialize, or refuses a search too large to end."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._cells import Cells
from .._engine.errors import LimitError
from .._engine.frozen import frozen
from .._engine.workspace import Workspace
from .._kinds import KINDS
from .._options import SearchOptions
from .estimate import Estimate
from .layout import Layout
from .ways import WAYS
from .weights import steps

if TYPE_CHECKING:
    from .._cells.remote import RemoteCells

AUTO_BUDGET = 1.5e9
WORK_LIMIT = 50 * AUTO_BUDGET


@frozen
class Plan:
    options: SearchOptions
    layout: Layout
    cells: int
    support: int
    depth: int  # the most conditions in a context
    way: str
    remote: "RemoteCells | None" = None  # given where the cells stay on their server

    @property
    def exhaustive(self) -> bool:
        return self.depth == _full_depth(self.layout)

    @property
    def side_depth(self) -> int:
        return _side_depth(self.layout, self.depth)

    @property
    def shares_pairs(self) -> bool:
        """Whether the splits can read the lattice's own tables of two attributes."""
        return self.way == "blocks" and (self.side_depth == 1 or bool(self.remote))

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
            "kind": KINDS[self.options.kind],
        }

    @property
    def naming(self) -> dict[str, Any]:
        """What the templates that decode need: names, and the same as they enter an id."""
        names, labels = self.layout.names, [outcome.name for outcome in self.layout.outcomes]
        axis_names = [[names[a] for a in axis.attributes] for axis in self.layout.axes]
        return {
            "names": names,
            "axis_names": axis_names,
            "axis_texts": [" and ".join(names) for names in axis_names],
            "axis_tokens": ["".join(map(_token, names)) for names in axis_names],
            "label_names": labels,
            "label_tokens": [_token(label) for label in labels],
        }

    def check_visits(self, visits: int, level: int) -> None:
        """Stops a descent that turns out far larger than its estimate."""
        if visits > WORK_LIMIT * self.options.effort:
            raise _too_large(level - 2)

    def check_pairs(self, pairs: int) -> None:
        """The same for discovery. A sample misses the pairs of an attribute with many values."""
        if steps({"pair": pairs}) > WORK_LIMIT * self.options.effort:
            raise _too_large(-1)


def make_plan(workspace: Workspace, cells: Cells, options: SearchOptions) -> Plan:
    layout = Layout(cells, options)
    estimate = Estimate(workspace, cells, layout, options)
    full, stuck = _full_depth(layout), estimate.stuck
    if cells.remote:
        from . import remote

    def cost(depth: int) -> float:
        lattice = min(_costs(estimate, _side_depth(layout, depth)).values())
        return lattice + steps(estimate.discovery(depth))

    def deepest(fits: Callable[[int], bool], most: int) -> int:
        return next((depth for depth in range(most + 1) if not fits(depth)), most + 1) - 1

    def is_cheap(depth: int) -> bool:
        # The server's work counts here, but not against the limit: it has its own resources.
        server = remote.server_steps(stuck, layout, _side_depth(layout, depth)) if stuck else 0
        return cost(depth) + server <= AUTO_BUDGET * options.effort

    def is_allowed(depth: int) -> bool:
        return cost(depth) <= WORK_LIMIT * options.effort

    reach = full
    if stuck:
        reach = deepest(lambda d: remote.level_fits(stuck, layout, _side_depth(layout, d)), full)
    if options.max_depth == "auto":
        depth = max(0, deepest(is_cheap, reach))
    else:
        depth = full if options.max_depth == "all" else min(full, int(options.max_depth))
    if not estimate.trivial and (depth > reach or not is_allowed(depth)):
        allowed = deepest(is_allowed, reach)
        if stuck and depth > reach:
            raise remote.refusal(stuck, layout, allowed)
        raise _too_large(allowed)

    sides, staying = _side_depth(layout, depth), cells.remote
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


def _token(name: str) -> str:
    """sql/cells/slots.sql spells conditions the same way."""
    return f"{len(name.encode())}:{name}"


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
