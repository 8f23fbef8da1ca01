"""The matrix X'X of a fit with an effect for each value, in two forms."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Places = NDArray[np.intp]
MOST_DENSE = 2000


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

    def __init__(
        self, weights: Numbers, pairs: dict[tuple[str, str], Pair], across: Numbers | None = None
    ) -> None:
        """`across` has the matrix's last rows, which are those of the slopes."""
        self._across = np.zeros((0, len(weights))) if across is None else across
        self._weights, self._pairs, self._dense = weights, pairs, None
        self._count = len(weights) - len(self._across)
        if len(weights) <= MOST_DENSE:
            self._dense = self.among(np.arange(len(weights)))

    def among(self, places: Places) -> Numbers:
        """The matrix's rows and columns at some places, which are those of whole columns."""
        matrix, number = np.diag(self._weights[places]), _numbers(places, len(self._weights))
        for one, other, weight in self._pairs.values():
            if len(one) and min(number[one[0]], number[other[0]]) >= 0:
                matrix[number[one], number[other]] = matrix[number[other], number[one]] = weight
        slopes = places >= self._count
        across = self._across[np.ix_(places[slopes] - self._count, places)]
        matrix[slopes], matrix[:, slopes] = across, across.T
        return matrix

    def times(self, vectors: Numbers) -> Numbers:
        if self._dense is not None:
            return vectors @ self._dense
        sums = self._weights * vectors + vectors[:, self._count :] @ self._across
        sums[:, self._count :] = vectors @ self._across.T
        for row, own in zip(vectors, sums, strict=True):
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

    def __init__(self, weight: Numbers, places: dict[str, Places], numbers: Numbers) -> None:
        """`numbers` has a row for each slope."""
        self._weight, self._places, self._numbers = weight, places, numbers
        self._dense: Numbers | None = None

    def among(self, places: Places) -> Numbers:
        """If the places are all that there are, the matrix then stands in for the cells."""
        count = max(own.max() for own in self._places.values()) + 1
        number, size = _numbers(places, count + len(self._numbers)), len(places)
        columns = [number[own] for own in self._places.values() if number[own[0]] >= 0]
        numbers, matrix = self._numbers[places[places >= count] - count], np.zeros((size, size))
        for i, one in enumerate(columns):
            first, width = one.min(), np.ptp(one) + 1
            rows = matrix[first : first + width].reshape(-1)
            for other in columns[i:]:
                np.add.at(rows, (one - first) * size + other, self._weight)
            for row, z in zip(matrix[size - len(numbers) :], numbers, strict=True):
                row += np.bincount(one, self._weight * z, size)
        matrix += matrix.T - np.diag(np.diag(matrix))
        start = size - len(numbers)
        matrix[start:, start:] = (numbers * self._weight) @ numbers.T
        self._dense = matrix if size == len(number) else None
        return matrix

    def times(self, vectors: Numbers) -> Numbers:
        if self._dense is not None:
            return vectors @ self._dense
        sums, count = np.zeros_like(vectors), vectors.shape[1] - len(self._numbers)
        for row, own in zip(vectors, sums, strict=True):
            by_cell = sum((row[p] for p in self._places.values()), row[count:] @ self._numbers)
            by_cell *= self._weight
            own[count:] = self._numbers @ by_cell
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


def _numbers(places: Places, count: int) -> Places:
    """Each place's number among some of them, or -1."""
    found = np.full(count, -1)
    found[places] = np.arange(len(places))
    return found
