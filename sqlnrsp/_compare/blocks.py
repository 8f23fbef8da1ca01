"""Joins small columns into blocks, so that a table of two blocks serves many pairs of columns.

A block's tag is a number with a digit for each of its columns. Block 0 is the compared column.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._cells.packing import Digit

ARRAY_BITS = 20  # DuckDB groups two tags of so many bits in an array, without hashing
_LIMITS = [int(1.2**step) for step in range(38)]  # on a block's size, up to half of those bits
# In the time that one cell takes to be added into one table.
_TO_START, _PER_ANSWER, _PER_ITEM, _STEPS = 100_000, 4, 50, 50
_FEW_ANSWERS = 250_000


class Blocks:
    def __init__(self, sizes: Sequence[int], compared: int, limit: int) -> None:
        """Each column goes into the first block with room, the largest column first."""
        self.columns, self.sizes = [[compared]], [sizes[compared]]
        digits = {compared: Digit(sizes[compared], word=0, stride=1)}
        for a in sorted(set(range(len(sizes))) - {compared}, key=lambda a: (-sizes[a], a)):
            count = len(self.sizes)
            block = next((b for b in range(1, count) if self.sizes[b] * sizes[a] <= limit), count)
            if block == count:
                self.columns.append([])
                self.sizes.append(1)
            digits[a] = Digit(sizes[a], block, stride=self.sizes[block])
            self.columns[block].append(a)
            self.sizes[block] *= sizes[a]
        self.digits = [digits[a] for a in range(len(sizes))]

    def codes(self, column: int) -> NDArray[np.intp]:
        """The column's code, for each value of its block's tag."""
        digit = self.digits[column]
        return np.arange(self.sizes[digit.word]) // digit.stride % digit.size

    @cached_property
    def table_sizes(self) -> NDArray[np.intp]:
        """For each two blocks, the combinations that may occur."""
        return np.outer(self.sizes, self.sizes)[np.triu_indices(len(self.sizes), 1)]

    def outnumber(self, cells: int) -> bool:
        """Whether a fit from their tables would take longer than one from the cells."""
        by_tables = self.work(cells) + (_PER_ITEM + 2 * _STEPS) * self.pairs(cells)
        return by_tables > _STEPS * cells * len(self.digits)

    def pairs(self, cells: int) -> int:
        """The most items that the tables of each two columns can have."""
        sizes = [digit.size for digit in self.digits]
        return int(np.triu(np.outer(sizes, sizes), 1).clip(max=cells).sum())

    def work(self, cells: int) -> float:
        return float((_TO_START + cells + _PER_ANSWER * self.table_sizes.clip(max=cells)).sum())


def choose(sizes: list[int], compared: int, rows: int, remote: bool) -> Blocks:
    """Larger blocks make fewer tables, but each has more rows.

    A server gets the largest whose tables are small, since those must travel.
    """
    smallest = math.prod(sorted(sizes[:compared] + sizes[compared + 1 :])[:2])
    limits = [limit for limit in _LIMITS if limit >= smallest]
    every = [Blocks(sizes, compared, limit) for limit in [_LIMITS[0], *limits]]
    if remote:
        return min(reversed(every), key=lambda one: max(one.table_sizes.sum(), _FEW_ANSWERS))
    return min(every, key=lambda one: one.work(min(rows, math.prod(sizes))))
