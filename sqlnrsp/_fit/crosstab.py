"""The sums by each value and by each two values, which hold every fit with an effect for each."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Places = NDArray[np.intp]  # among a column's values


class Pair(NamedTuple):
    """Arrays with an item for each two values that share records."""

    one: Places
    other: Places
    weight: Numbers
    total: Numbers  # it may be empty unless one of the two is the compared column

    def turned(self) -> "Pair":
        return self._replace(one=self.other, other=self.one)

    def merged(self) -> "Pair":
        """With the items for the same two values added up."""
        width = self.other.max() + 1
        index = self.one * width + self.other
        weight: Any = np.bincount(index, self.weight)
        found = np.flatnonzero(weight)
        total: Any = np.bincount(index, self.total)[found] if len(self.total) else self.total
        return Pair(found // width, found % width, weight[found], total)


class Values(NamedTuple):
    """Arrays with an item for each of its values."""

    values: list[str | None]
    codes: NDArray[np.intp]
    records: Numbers
    weight: Numbers
    total: Numbers


class Crosstab:
    """Totals are of the outcome less its overall `level`, so that no digit is lost to that."""

    def __init__(
        self, names: Sequence[str], slots: Sequence[Sequence[Any]], variance: float
    ) -> None:
        """`slots` has the rows of compare/slots.sql."""
        self.names, self.variance = list(names), variance
        first = [row for row in slots if row[0] == 0]
        self.weight = sum(row[4] for row in first)
        self.level = sum(row[5] for row in first) / self.weight
        self.columns: dict[str, Values] = {}
        self._pairs: dict[tuple[str, str], Pair] = {}
        for name, (_, rows) in zip(names, groupby(slots, lambda row: row[0]), strict=True):
            _, codes, values, records, weight, total = zip(*rows, strict=True)
            counts = np.array(records, float), np.array(weight)
            centred = np.array(total) - self.level * counts[1]
            self.columns[name] = Values(list(values), np.array(codes), *counts, centred)

    def add_pair(self, one: str, other: str, pair: Pair) -> None:
        centred = pair.total - self.level * pair.weight if len(pair.total) else pair.total
        self._pairs[one, other] = pair._replace(total=centred)

    def pair(self, one: str, other: str) -> Pair:
        return self._pairs.get((one, other)) or self._pairs[other, one].turned()

    def size(self, name: str) -> int:
        return len(self.columns[name].values)

    def determines(self, one: str, other: str) -> bool:
        """Whether each value of one comes with just one value of the other."""
        return len(self.pair(one, other).one) == self.size(one)
