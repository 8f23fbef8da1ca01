"""The sums of one outcome that hold every fit with an effect for each value."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .gram import MOST_DENSE, CodedCells, Numbers, PairTables, Places


class Values(NamedTuple):
    """One column: an item for each of its values."""

    values: list[str | None]
    records: Numbers
    weight: Numbers
    total: Numbers


class Crosstab:
    """A vector has a place for each value of each column, and then for each number's slope."""

    gram: PairTables | CodedCells  # its maker adds this, as it needs the places

    def __init__(
        self, columns: dict[str, Values], variance: float, sloped: Sequence[str] = ()
    ) -> None:
        self.columns, self.variance = columns, variance  # of one record's outcome
        ends = [0, *accumulate(len(column.values) for column in columns.values())]
        self.places = {name: slice(*ends[i : i + 2]) for i, name in enumerate(columns)}
        self.slopes = {name: ends[-1] + i for i, name in enumerate(sloped)}
        first = next(iter(columns.values()))
        self.weight, self.level = first.weight.sum(), first.total.sum() / first.weight.sum()
        unset = np.zeros(len(sloped))
        self.weights = np.concatenate([*(column.weight for column in columns.values()), unset])
        self.diagonal = self.weights.copy()
        # Centred twice, as no step of the solver can remove what rounding leaves the first time.
        centred = [(c.total - self.level * c.weight, c.weight) for c in columns.values()]
        self.totals = np.concatenate(
            [*(t - w * (t.sum() / self.weight) for t, w in centred), unset]
        )
        self.determines = cache(self._determines)

    def add_slopes(self, sums: Numbers, squares: Numbers, totals: Numbers) -> None:
        """The sums of each number, of its squares, and of its products with the outcome."""
        places = list(self.slopes.values())
        self.weights[places], self.totals[places] = sums, totals
        self.diagonal[places] = np.where(squares > 0, squares, 1)

    def size(self, name: str) -> int:
        return len(self.columns[name].values)

    @cached_property
    def core(self) -> tuple[Places, Numbers]:
        """The places of the slopes and of the smallest columns, and their part of the matrix."""
        names = sorted(self.columns, key=self.size)
        ends = accumulate(map(self.size, names))
        small = [name for name, end in zip(names, ends, strict=True) if end <= MOST_DENSE]
        places = np.flatnonzero(self.mask(small))
        weights = self.weights[places]
        return places, self.gram.among(places) - np.outer(weights, weights) / self.weight

    def effects(self, name: str) -> int:
        return self.size(name) - 1 + (name in self.slopes)

    def are_twins(self, one: str, other: str) -> bool:
        return self.size(one) == self.size(other) and self.determines(one, other)

    def _determines(self, one: str, other: str) -> bool:
        """Whether each value of one comes with just one value of the other, or one number."""
        if self.size(one) < self.size(other) or not self.gram.determines(one, other):
            return False
        if (slope := self.slopes.get(other)) is None:
            return True
        sums, place = self.gram.times(np.eye(1, len(self.weights), slope))[0], self.places[one]
        return bool(sums[place] ** 2 @ (1 / self.weights[place]) >= (1 - 1e-12) * sums[slope])

    def mask(self, names: Iterable[str]) -> Numbers:
        chosen = np.zeros(len(self.weights))
        for name in names:
            chosen[self.places[name]] = chosen[self.slopes.get(name, [])] = 1
        return chosen

    def times(self, vectors: Numbers) -> Numbers:
        """X'X times each, with X centred, so that every fit has an intercept."""
        means: Numbers = np.outer(vectors @ self.weights / self.weight, self.weights)
        return self.gram.times(vectors) - means
