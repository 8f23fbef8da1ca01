"""Every marginal table of up to a few attributes, without one pass over the cells for each.

Attributes are packed into blocks. The cells are aggregated once for each set of blocks, and those
tables are then refined, one block after another, into sets of single attributes.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from .._engine.workspace import Session
from .layout import Axis, Layout
from .weights import Work, steps

_MOST_IN_BLOCK = 10
_LARGEST_BLOCK = 2**31
# DuckDB holds all of a statement's tables at once.
_CELLS_PER_STATEMENT = 1_000_000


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

    @property
    def width(self) -> int:
        """Blocks in a table of the first level."""
        return min(self.most, len(self.blocks))

    @cached_property
    def block_sets(self) -> list[tuple[Block, ...]]:
        return list(combinations(self.blocks, self.width))

    @property
    def work(self) -> Work:
        first = math.comb(len(self.blocks), self.width)
        last = sum(math.comb(len(self.layout.attributes), k) for k in range(self.most + 1))
        rows = sum(
            first * (last / first) ** ((step + 1) / self.width) * self._rows(step)
            for step in range(self.width)
        )
        return {"cascade table": first, "cascade cell": first * self.cells, "cascade row": rows}

    def _rows(self, refined: int) -> float:
        """In a typical table, once that many of its blocks are single attributes."""
        sizes = [math.log(axis.size) for axis in self.layout.attributes]
        block, attribute = sum(sizes) / len(self.blocks), sum(sizes) / len(sizes)
        combinations = math.exp(min(50, refined * attribute + (self.width - refined) * block))
        return 1 / (1 / combinations + 1 / self.cells)

    def aggregate(self, session: Session, identified: bool) -> None:
        """Makes the first level. If `identified`, its rows have their hashes and closures."""
        context = {"layout": self.layout, "cascade": self, "identified": identified}
        session.run("lattice/cascade/start", **context)
        numbered = list(enumerate(self.block_sets))
        size = max(1, _CELLS_PER_STATEMENT // self.cells)
        for start in range(0, len(numbered), size):
            session.run("lattice/cascade/first", sets=numbered[start : start + size], **context)
        session.drop("blocked_cells")

    def refine(self, session: Session, most: int, identified: bool, **context: object) -> None:
        """From the first level, makes the tables of up to `most` attributes."""
        parts = [
            (block, part)
            for block in self.blocks
            for size in range(most + 1)
            for part in combinations(block.axes, size)
        ]
        context |= {"layout": self.layout, "cascade": self, "identified": identified, "most": most}
        session.run("lattice/cascade/parts", parts=parts, **context)
        for position in range(self.width):
            session.run("lattice/cascade/refine", position=position, **context)


def cheapest_cascade(layout: Layout, cells: int, most: int) -> Cascade:
    width = len(layout.attributes)
    fewest = math.ceil(width / _MOST_IN_BLOCK)
    counts = {min(width, math.ceil(fewest * 1.1**step)) for step in range(26)} | {width}
    packings = (_pack(layout, count) for count in sorted(counts))
    fitting = (blocks for blocks in packings if max(b.size for b in blocks) < _LARGEST_BLOCK)
    return min((Cascade(layout, b, most, cells) for b in fitting), key=lambda one: steps(one.work))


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
