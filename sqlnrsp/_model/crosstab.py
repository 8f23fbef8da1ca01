"""The sums of one outcome that hold every fit with an effect for each value."""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .gram import CodedCells, Numbers, PairTables


class Values(NamedTuple):
    """One column: an item for each of its values."""

    values: list[str | None]
    records: Numbers
    weight: Numbers
    total: Numbers


class Crosstab:
    """A vector has a place for each value of each column. Several vectors are a matrix's rows."""

    gram: PairTables | CodedCells  # its maker adds this, as it needs the places

    def __init__(self, columns: dict[str, Values], variance: float) -> None:
        self.columns, self.variance = columns, variance  # of one record's outcome
        ends = [0, *accumulate(len(column.values) for column in columns.values())]
        self.places = {name: slice(*ends[i : i + 2]) for i, name in enumerate(columns)}
        first = next(iter(columns.values()))
        self.weight, self.level = first.weight.sum(), first.total.sum() / first.weight.sum()
        self.weights = np.concatenate([column.weight for column in columns.values()])
        # Centred twice, as no step of the solver can remove what rounding leaves the first time.
        centred = [(c.total - self.level * c.weight, c.weight) for c in columns.values()]
        self.totals = np.concatenate([t - w * (t.sum() / self.weight) for t, w in centred])

    def size(self, name: str) -> int:
        return len(self.columns[name].values)

    def mask(self, names: Iterable[str]) -> Numbers:
        chosen = np.zeros(len(self.weights))
        for name in names:
            chosen[self.places[name]] = 1
        return chosen

    def times(self, vectors: Numbers) -> Numbers:
        """X'X times each, with X centred, so that every fit has an intercept."""
        means: Numbers = np.outer(vectors @ self.weights / self.weight, self.weights)
        return self.gram.times(vectors) - means
