"""Every marginal table of up to a few attributes, without one pass over the cells for each.

Attributes are packed into blocks. The cells are aggregated once for each set of blocks, and those
tables are then refined, one block after another, into sets of single attributes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import combinations, pairwise

from .._engine.workspace import Session, log
from .layout import Axis, Layout
from .weights import Work, steps

FEW_ROWS = 250_000  # in a level 0 that a server sends
_MOST_IN_BLOCK = 10
_LARGEST_BLOCK = 2**31
# One statement takes about this many rows through all the steps, so as to stay in the cache.
_ROWS_AT_ONCE = 100_000
_MOST_SETS = 200
# Grouping sets share a scan and a plan. But each alone can be grouped without hashing, and with
# this many cells one statement keeps every thread busy.
_SETS_AT_ONCE = 8
_MANY_CELLS = 500_000
_ARRAY_BITS = 18  # enough for two blocks of a tall table


@dataclass(frozen=True)
class Block:
    id: int
    axes: tuple[Axis, ...]

    @property
    def size(self) -> int:
        return math.prod(axis.size for axis in self.axes)


@dataclass(frozen=True)
class Cascade:
    layout: Layout
    blocks: list[Block]
    most: int  # attributes in a table
    cells: int
    # The level that is aggregated from the cells: the number of blocks that are refined by then.
    # Where the cells are few, a table of whole blocks would hold nearly as many rows as they do.
    first: int = 0
    remote: bool = False  # a server has computed level 0, which is in `first_level`

    @property
    def width(self) -> int:
        """Blocks in a table of level 0."""
        return min(self.most, len(self.blocks))

    @cached_property
    def block_sets(self) -> list[tuple[Block, ...]]:
        return list(combinations(self.blocks, self.width))

    @property
    def first_sets(self) -> int:
        return math.comb(len(self.blocks), self.width)

    @cached_property
    def first_rows(self) -> int:
        """In level 0, if every combination of values occurs."""
        rows = [1] + [0] * self.width  # by the number of blocks in a table
        for block in self.blocks:
            rows = [1] + [more + fewer * block.size for fewer, more in pairwise(rows)]
        return rows[-1]

    @property
    def work(self) -> Work:
        levels = range(self.first, self.width + 1)
        from_cells = self._tables(self.first) * self.cells
        refined = sum(self._tables(level) * self._rows(level - 1) for level in levels[1:])
        return {
            "cascade set": 0 if self.first else self._tables(0),
            "cascade cell": 0 if self.first or self.remote else from_cells,
            "cascade row": refined + from_cells * bool(self.first),
            "cascade group": sum(self._tables(level) * self._rows(level) for level in levels[:-1]),
        }

    def _tables(self, level: int) -> float:
        first, last = self.first_sets, _subsets(len(self.layout.attributes), self.most)
        return float(first * (last / first) ** (level / self.width))

    def _rows(self, level: int) -> float:
        """In a typical table."""
        whole = self.layout.log_combinations
        block, attribute = whole / len(self.blocks), whole / len(self.layout.attributes)
        combinations = math.exp(min(50, level * attribute + (self.width - level) * block))
        return 1 / (1 / combinations + 1 / self.cells)

    def run(
        self,
        session: Session,
        identified: bool,
        deepest_needs: Sequence[list[Axis]] = (),
        prefix: str = "",
    ) -> None:
        """Makes `margins` and `marginals`, whose rows have hashes and closures if `identified`.

        A table of the most attributes is made only if it has one of each list in `deepest_needs`.
        The name of every table starts with `prefix`.
        """
        context = {"layout": self.layout, "cascade": self, "identified": identified, "own": prefix}
        parts = [
            (block, part)
            for block in self.blocks
            for size in range(self.most + 1)
            for part in combinations(block.axes, size)
        ]
        session.run("lattice/cascade/margins", parts=parts, deepest_needs=deepest_needs, **context)
        session.run("lattice/cascade/start", **context)
        numbered = list(enumerate(self.block_sets))
        rows = self._tables(self.first) * self._rows(self.first) / len(numbered)
        size = max(1, min(_MOST_SETS, int(_ROWS_AT_ONCE / rows)))
        starts = iter(range(0, len(numbered), size))
        many = self.cells > _MANY_CELLS and not self.remote
        together = 1 if many else _SETS_AT_ONCE

        def fill(session: Session) -> None:
            with session.grouping_in_arrays(min(_ARRAY_BITS, self.cells.bit_length())):
                for start in starts:
                    if identified:
                        log.info("materialize: set %d of %d", start + 1, len(numbered))
                    sets = numbered[start : start + size]
                    session.run("lattice/cascade/fill", sets=sets, together=together, **context)

        if many or size >= len(numbered):
            fill(session)
        else:
            session.share(fill)
        session.drop(f"{prefix}blocked_cells", f"{prefix}refinements")


def cheapest_cascade(layout: Layout, cells: int, most: int) -> Cascade:
    cascades = (
        Cascade(layout, blocks, most, cells, first)
        for blocks in _packings(layout)
        for first in range(min(most, len(blocks)) + 1)
    )
    return min(cascades, key=lambda one: steps(one.work))


def remote_cascade(layout: Layout, cells: int, most: int) -> Cascade:
    """Its blocks follow from the attributes and the depth alone, and so does what travels.

    Fewer blocks are less work for the server, but more rows.
    """
    cascades = (Cascade(layout, blocks, most, cells, remote=True) for blocks in _packings(layout))
    return min(cascades, key=lambda one: max(one.first_rows, FEW_ROWS))


def _packings(layout: Layout) -> list[list[Block]]:
    """The fewest blocks first."""
    width = len(layout.attributes)
    fewest = math.ceil(width / _MOST_IN_BLOCK)
    counts = {min(width, math.ceil(fewest * 1.1**step)) for step in range(26)} | {width}
    packings = (_pack(layout, count) for count in sorted(counts))
    return [blocks for blocks in packings if max(block.size for block in blocks) < _LARGEST_BLOCK]


@cache
def _subsets(items: int, most: int) -> int:
    return sum(math.comb(items, size) for size in range(most + 1))


@lru_cache(64)
def _pack(layout: Layout, count: int) -> list[Block]:
    """Blocks of about one size: the largest attribute goes into the smallest block, and so on."""
    held: list[list[Axis]] = [[] for _ in range(count)]
    sizes = [1] * count
    for axis in sorted(layout.attributes, key=lambda axis: -axis.size):
        with_room = (i for i in range(count) if len(held[i]) < _MOST_IN_BLOCK)
        smallest = min(with_room, key=lambda i: (sizes[i], len(held[i])))
        held[smallest].append(axis)
        sizes[smallest] *= axis.size
    return [Block(i, tuple(axes)) for i, axes in enumerate(held)]
