"""The matrix X'X of a fit with an effect for each value, in two forms."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Places = NDArray[np.intp]
_MOST_DENSE = 1500


class Pair(NamedTuple):
    """Arrays with an item for each two values that share records."""

    one: Places
    other: Places
    weight: Numbers

    def merged(self) -> "Pair":
        """With the items for the same two values added up."""
        first, start, width = self.one.min(), self.other.min(), np.ptp(self.other) + 1
        weight: Any = np.bincount((self.one - first) * width + self.other - start, self.weight)
        found = np.flatnonzero(weight)
        return Pair(first + found // width, start + found % width, weight[found])


class PairTables:
    """The form for a tall table, a server or stored results."""

    def __init__(self, weights: Numbers, pairs: dict[tuple[str, str], Pair]) -> None:
        self._weights, self._pairs, self._dense = weights, pairs, None
        if len(weights) <= _MOST_DENSE:
            self._dense = np.diag(weights)
            for one, other, weight in pairs.values():
                self._dense[one, other] = self._dense[other, one] = weight

    def times(self, vector: Numbers) -> Numbers:
        if self._dense is not None:
            return vector @ self._dense
        sums = self._weights * vector
        for row, own in zip(vector, sums, strict=True):
            for one, other, weight in self._pairs.values():
                own += np.bincount(one, weight * row[other], len(row))
                own += np.bincount(other, weight * row[one], len(row))
        return sums

    def determines(self, one: str, other: str) -> bool:
        """Whether each value of one comes with just one value of the other."""
        pair = self._pairs.get((one, other))
        places = pair.one if pair else self._pairs[other, one].other
        return bool(len(places) == np.ptp(places) + 1)


class CodedCells:
    """The form for a wide table, whose pair tables would hold more rows than it has."""

    def __init__(self, weight: Numbers, names: Sequence[str], places: Sequence[Places]) -> None:
        self._weight, self._places = weight, dict(zip(names, places, strict=True))

    def times(self, vector: Numbers) -> Numbers:
        sums = np.zeros_like(vector)
        for row, own in zip(vector, sums, strict=True):
            by_cell = self._weight * sum(row[places] for places in self._places.values())
            for places in self._places.values():
                own += np.bincount(places, by_cell, len(row))
        return sums

    def determines(self, one: str, other: str) -> bool:
        def holds(cells: slice) -> Any:
            ones, others = self._places[one][cells], self._places[other][cells]
            partners = np.zeros(ones.max() + 1, np.intp)
            partners[ones] = others
            return (partners[ones] == others).all()

        return bool(holds(slice(500)) and holds(slice(None)))
