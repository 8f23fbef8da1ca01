"""Estimates the work of a search from a sample of the cells."""

import math
import random
from dataclasses import dataclass, replace
from functools import cached_property, partial

from .._cells import Cells
from .._engine.workspace import Workspace
from .._kinds import KINDS
from .._options import SearchOptions
from .layout import Layout
from .weights import Work

_FEW_POPULATIONS = 2_500_000
_PROBES_PER_SIZE = 24
_LARGEST_PROBE = 12

_LOOSE_KIND = 4  # times the work, for a kind that the screen does not apply to


@dataclass(frozen=True)
class Depth:
    """What a typical set of k attributes holds."""

    populations: float
    supported: float
    supported_cells: float
    pairs: float  # of supported populations that differ in the set's last attribute only
    narrowing: float  # the chance that one condition narrows a population's coverage
    narrowing_by_cells: float


class Estimate:
    def __init__(
        self, workspace: Workspace, cells: Cells, layout: Layout, options: SearchOptions
    ) -> None:
        self.layout, self.cells = layout, cells.count
        self.width = len(layout.attributes)
        # Given where the cells cannot leave their server.
        self.stuck = cells.remote if cells.remote and not cells.remote.can_travel else None
        largest = _LARGEST_PROBE
        if options.max_depth not in ("auto", "all") and not layout.fits_cube:
            # Only the cube's work rests on deeper levels. This saves 10% on 100 attributes.
            largest = min(largest, int(options.max_depth) + 2)
        support = options.support(cells.records)
        self._probe = partial(_probe, workspace, cells, layout, support, largest)
        # So few populations are listed sooner than they are estimated.
        self.trivial = layout.fits_cube and cells.count << self.width <= _FEW_POPULATIONS
        self.trivial &= not self.stuck
        self.measures = (3 + len(layout.labels) + 2 * len(layout.words)) / 6
        self._test = f"{options.strata} test"
        self._tests_per_pair = len(layout.labels) * layout.separators_per_pair
        if not KINDS[options.kind].unanimous:
            self._tests_per_pair *= _LOOSE_KIND

    @cached_property
    def levels(self) -> list[Depth]:
        return self._probe()

    def discovery(self, depth: int) -> Work:
        work = {"pair": 0.0, self._test: 0.0}
        for k in range(depth + 1):
            free = (self.width - k) / self.width
            contexts = math.comb(self.width, k) * self.levels[k].narrowing ** k
            pairs = contexts * len(self.layout.compared) * free * self.levels[k + 1].pairs
            work["pair"] += pairs
            work[self._test] += pairs * self._tests_per_pair * free
        return work


def _probe(
    workspace: Workspace, cells: Cells, layout: Layout, support: int, largest: int
) -> list[Depth]:
    width = len(layout.attributes)
    # Windows around a shuffled circle give every attribute the same weight. Only random() is
    # promised to repeat across Python versions.
    draw = random.Random(0)
    circle = sorted(layout.attributes, key=lambda _: draw.random()) * 2
    count = min(width, _PROBES_PER_SIZE)
    starts = [i * width // count for i in range(count)]
    sizes = range(1, min(width, largest) + 1)
    rows = workspace.run(
        "lattice/probe",
        layout=layout,
        cells=cells.local_table,
        probes=[circle[start : start + size] for size in sizes for start in starts],
        stride=cells.stride,
        support=support,
        numbered=cells.numbered,
        tags=[f"tag_{word}" for word in layout.words],
    )
    levels = [Depth(1, 1, cells.count, 0, 1, 1)]
    for _, *totals, narrowing, by_cells in rows:
        populations, supported, supported_cells, pairs = (total / count for total in totals)
        levels.append(Depth(populations, supported, supported_cells, pairs, narrowing, by_cells))
    # Past the largest probe, narrowing goes on fading as it did, and every cell may stand alone.
    while len(levels) <= width:
        last, before = levels[-1], levels[-2]
        fade = min(1, last.narrowing / before.narrowing) if before.narrowing else 0
        levels.append(
            replace(
                last,
                populations=min(cells.count, last.populations**2 / before.populations),
                narrowing=last.narrowing * fade,
                narrowing_by_cells=last.narrowing_by_cells * fade,
            )
        )
    return levels
