"""The matrix X'X of a fit with an effect for each value, in two forms."""

import math
from bisect import bisect
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from .sparse import DENSE_GAIN, Numbers, Pair, Places, Sparse, add_products, numbered

MOST_DENSE = 2000
_LARGEST_TAG = 4096


class PairTables:
    """The form for a tall table, a server or stored results."""

    def __init__(
        self, weights: Numbers, pairs: dict[tuple[str, str], Pair], across: Numbers | None = None
    ) -> None:
        """`across` has the matrix's last rows, which are those of the slopes."""
        self._across = np.zeros((0, len(weights))) if across is None else across
        self._weights, self._pairs, self._dense = weights, pairs, None
        self._count = len(weights) - len(self._across)
        self.work: float = 2 * sum(len(pair.one) for pair in pairs.values())
        """Of multiplying one vector, in items of a sparse matrix."""
        if len(weights) <= MOST_DENSE:
            self._dense = self.between(*[np.arange(len(weights))] * 2)
            self.work = self._dense.size / DENSE_GAIN

    def between(self, rows: Places, columns: Places) -> Numbers:
        """A part of the matrix."""
        if self._dense is not None:
            return self._dense[np.ix_(rows, columns)]
        # What is not asked for goes into a last row and column.
        matrix = np.zeros((len(rows) + 1, len(columns) + 1))
        row, column = (numbered(places, len(self._weights)) for places in (rows, columns))
        matrix[row, column] = self._weights
        for one, other, weight in self._pairs.values():
            matrix[row[one], column[other]] = matrix[row[other], column[one]] = weight
        for slope, across in enumerate(self._across, self._count):
            matrix[row[slope], column] = matrix[row, column[slope]] = across
        return matrix[:-1, :-1]

    def by_own_bins(self, name: str, slope: int, bins: slice) -> Numbers:
        """A number's sums by the bins of its own column."""
        return self._across[slope, bins]

    def times(self, vectors: Numbers, mask: Numbers | None = None) -> Numbers:
        if self._dense is not None:
            return vectors @ self._dense
        sums = self._weights * vectors + vectors[:, self._count :] @ self._across
        sums[:, self._count :] = vectors @ self._across.T
        for row, own in zip(vectors, sums, strict=True):
            for one, other, weight in self._pairs.values():
                add_products(own, one, weight, row, other)
                add_products(own, other, weight, row, one)
        return sums

    def determines(self, one: str, other: str) -> bool:
        """Whether each value of one comes with just one value of the other."""
        pair = self._pairs.get((one, other))
        places = pair.one if pair else self._pairs[other, one].other
        return bool(len(places) == np.ptp(places) + 1)


class _Core(NamedTuple):
    numbers: Places  # for each place, its row of the matrix, or -1
    matrix: Numbers


class CodedCells:
    """The form for a wide table, whose pair tables would hold more rows than it has."""

    def __init__(self, weight: Numbers, places: dict[str, Places], numbers: Numbers) -> None:
        """`numbers` has a row for each slope."""
        self.weight, self.places, self.numbers = weight, places, numbers
        self._spans = {name: range(own.min(), own.max() + 1) for name, own in places.items()}
        self._count = max(span.stop for span in self._spans.values())
        self._tags, self._untag = self._packed()
        self._core: _Core | None = None
        self._scratch = np.empty(len(weight))  # a new array each time would take twice as long
        self.work: float = len(weight) * (len(self._tags) + len(numbers) / 4)

    def between(self, rows: Places, columns: Places) -> Numbers:
        """A part of the matrix. That of the smallest columns is kept, and then serves `times`."""
        if self._core is None:
            spans = sorted(self._spans.values(), key=len)
            spans = spans[: bisect(list(accumulate(map(len, spans))), MOST_DENSE)]
            size = self._count + len(self.numbers)
            places = np.sort(np.concatenate([*spans, range(self._count, size)])).astype(np.intp)
            self._core = _Core(numbered(places, size), self._counted(places, places))
        one, other = self._core.numbers[rows], self._core.numbers[columns]
        if (one >= 0).all() and (other >= 0).all():
            return self._core.matrix[np.ix_(one, other)]
        return self._counted(rows, columns)

    def by_own_bins(self, name: str, slope: int, bins: slice) -> Numbers:
        return np.bincount(self.places[name], self.weight * self.numbers[slope])[bins].astype(float)

    def by_cell(self, vector: Numbers) -> Numbers:
        """X times it."""
        found: Numbers = vector[self._count :] @ self.numbers
        (by_tag,) = self._untag.times(vector[None, : self._count])
        for tags in self._tags:
            found += by_tag.take(tags, out=self._scratch, mode="clip")
        return found

    def times(self, vectors: Numbers, mask: Numbers | None = None) -> Numbers:
        if mask is not None and self._core and not mask[self._core.numbers < 0].any():
            sums, places = np.zeros_like(vectors), self._core.numbers >= 0
            sums[:, places] = vectors[:, places] @ self._core.matrix
            return sums
        return np.reshape([self._back(self.by_cell(row)) for row in vectors], vectors.shape)

    def determines(self, one: str, other: str) -> bool:
        def holds(cells: slice) -> Any:
            ones, others = self.places[one][cells], self.places[other][cells]
            partners = np.zeros(self._spans[one].stop, np.intp)
            partners[ones] = others
            return (partners[ones] == others).all()

        return bool(holds(slice(500)) and holds(slice(None)))

    def _counted(self, rows: Places, columns: Places) -> Numbers:
        size, width = self._count + len(self.numbers), len(columns) + 1
        row, column = (numbered(places, size) for places in (rows, columns))
        asked = (name for name, span in self._spans.items() if column[span].max() >= 0)
        wanted = [column[self.places[name]] % width for name in asked]
        matrix = np.zeros((len(rows), width))
        for name, span in self._spans.items():
            if (kept := row[span] >= 0).any():
                table, starts = (
                    np.zeros((len(span), width)),
                    (self.places[name] - span.start) * width,
                )
                for other in wanted:
                    np.add.at(table.reshape(-1), starts + other, self.weight)
                matrix[row[span][kept]] = table[kept]
        for slope, numbers in enumerate(self.numbers, self._count):
            if max(row[slope], column[slope]) >= 0:
                sums = self._back(numbers)
                matrix[:, column[slope]] = sums[rows]
                matrix[rows == slope, :-1] = sums[columns]
        return matrix[:, :-1]

    def _back(self, by_cell: Numbers) -> Numbers:
        """X' times it, with the cells' weights."""
        weighted = np.multiply(by_cell, self.weight, out=self._scratch)
        by_tag = np.zeros((1, self._untag.shape[0]))
        for tags in self._tags:
            np.add.at(by_tag[0], tags, weighted)
        return np.concatenate([self._untag.back(by_tag)[0], self.numbers @ weighted])

    def _packed(self) -> tuple[list[Places], Sparse]:
        """Small columns share a tag, which halves the time on bins. Gives each tag's places too."""
        blocks: list[list[str]] = []
        for name in sorted(self._spans, key=lambda name: len(self._spans[name])):
            joined = [*blocks[-1], name] if blocks else []
            size = math.prod(len(self._spans[one]) for one in joined)
            if joined and size <= min(_LARGEST_TAG, len(self.weight) / 16):
                blocks[-1] = joined
            else:
                blocks.append([name])
        found, pairs, end = [], [], self._count
        for names in blocks:
            spans = [self._spans[name] for name in names]
            tags, own = self.places[names[0]], np.array(spans[0])
            if names[1:]:  # its tags come after all the places
                codes = [self.places[name] - self._spans[name].start for name in names]
                own = end + np.arange(math.prod(map(len, spans)))
                tags, end = end + np.ravel_multi_index(codes, list(map(len, spans))), end + len(own)
            places = np.meshgrid(*spans, indexing="ij")
            pairs += [Pair(own, one.ravel(), np.ones(len(own))) for one in places]
            found.append(tags)
        return found, Sparse(Pair.joined(pairs), end, self._count)
