"""The sums by each value and by each two values, which hold every fit with an effect for each."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


class Pair(NamedTuple):
    """Arrays with an item for each two values that share records."""

    one: NDArray[np.intp]
    other: NDArray[np.intp]
    records: Numbers
    weight: Numbers
    total: Numbers

    def turned(self) -> "Pair":
        return self._replace(one=self.other, other=self.one)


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

    def add_pairs(self, pairs: Pair) -> None:
        """Its values are numbered through all the columns, and `one` is in the earlier column."""
        sizes = [len(column.values) for column in self.columns.values()]
        owner, start = np.repeat(np.arange(len(sizes)), sizes), np.cumsum([0, *sizes])
        table = (owner[pairs.one] * len(sizes) + owner[pairs.other]).astype(np.int16)
        order = np.argsort(table, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(table[order])) + 1):
            a, b = divmod(int(table[rows[0]]), len(sizes))
            weight = pairs.weight[rows]
            self._pairs[self.names[a], self.names[b]] = Pair(
                pairs.one[rows] - start[a],
                pairs.other[rows] - start[b],
                pairs.records[rows],
                weight,
                pairs.total[rows] - self.level * weight,
            )

    def pair(self, one: str, other: str) -> Pair:
        return self._pairs.get((one, other)) or self._pairs[other, one].turned()

    def size(self, name: str) -> int:
        return len(self.columns[name].values)

    def determines(self, one: str, other: str) -> bool:
        """Whether each value of one comes with just one value of the other."""
        return len(self.pair(one, other).one) == self.size(one)
