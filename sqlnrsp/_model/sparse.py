"""Sparse matrices, as far as the fits need them. SciPy's take long to import."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Places = NDArray[np.intp]
DENSE_GAIN = 40  # so many items of a dense matrix take as long as one of a sparse matrix
_CACHED = 1 << 14  # items that are worked on at once, so that they stay in the cache


class Pair(NamedTuple):
    """Arrays with an item for each two values that share records."""

    one: Places
    other: Places
    weight: Numbers

    def merged(self) -> "Pair":
        """With the items for the same two values added up."""
        first, start, width = self.one.min(), self.other.min(), np.ptp(self.other) + 1
        keys = (self.one - first) * width + self.other - start
        if keys.max() < 8 * len(keys):
            weight: Any = np.bincount(keys, self.weight)
            weight = weight[found := np.flatnonzero(weight)]
        else:
            found, numbers = np.unique(keys, return_inverse=True)
            weight = np.bincount(numbers, self.weight)
        return Pair(first + found // width, start + found % width, weight)

    @staticmethod
    def joined(pairs: Sequence["Pair"]) -> "Pair":
        none = Pair(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))
        return Pair(*(np.concatenate(parts) for parts in zip(none, *pairs, strict=True)))


class Sparse:
    """A matrix with one of a pair's items for each row and column that is not 0."""

    def __init__(self, items: Pair, rows: int, columns: int) -> None:
        self.items, self.shape, self._dense = items, (rows, columns), None
        self.work = min(len(items.one), rows * columns / DENSE_GAIN)
        if self.work < len(items.one):
            self._dense = np.zeros(self.shape)
            self._dense[items.one, items.other] = items.weight

    def times(self, vectors: Numbers) -> Numbers:
        if self._dense is not None:
            return vectors @ self._dense.T
        return self._sums(vectors, self.items.other, self.items.one, self.shape[0])

    def back(self, vectors: Numbers) -> Numbers:
        """Its transpose times each."""
        if self._dense is not None:
            return vectors @ self._dense
        return self._sums(vectors, self.items.one, self.items.other, self.shape[1])

    def _sums(self, vectors: Numbers, read: Places, into: Places, count: int) -> Numbers:
        sums = np.zeros((len(vectors), count))
        for row, own in zip(vectors, sums, strict=True):
            add_products(own, into, self.items.weight, row, read)
        return sums


def add_products(sums: Numbers, into: Places, weight: Numbers, row: Numbers, read: Places) -> None:
    for part in (slice(start, start + _CACHED) for start in range(0, len(into), _CACHED)):
        np.add.at(sums, into[part], weight[part] * row.take(read[part], mode="clip"))


def numbered(places: Places, count: int) -> Places:
    """Each place's number among some of them, or -1."""
    found = np.full(count, -1)
    found[places] = np.arange(len(places))
    return found
