"""Fits an effect for each value of some columns, by conjugate gradients.

The matrix is singular, since each column's values add up to 1, and sparse where there are keys.
Started from 0, the method ends at the least effects, which no order of the columns changes.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .._engine.errors import LimitError
from .crosstab import Crosstab, Numbers

MOST_STEPS = 5000
_TOLERANCE = 1e-9  # well above rounding error, which no step can remove from a singular system


class Effects:
    def __init__(self, crosstab: Crosstab, names: Sequence[str]) -> None:
        self._names = list(names)
        self._pairs = {pair: crosstab.pair(*pair) for pair in combinations(names, 2)}
        ends = np.cumsum([0, *map(crosstab.size, names)])
        self._places = {name: slice(ends[i], ends[i + 1]) for i, name in enumerate(names)}
        self._weights = self._joined({name: crosstab.columns[name].weight for name in names})

    def fit(self, sums: dict[str, Numbers], size: float) -> dict[str, Numbers]:
        """`sums` are those of a centred quantity by each value, and `size` that of its squares."""
        left = self._joined(sums)
        for place in self._places.values():  # what centring left of rounding
            left[place] -= self._weights[place] * (left[place].sum() / self._weights[place].sum())
        found, direction = np.zeros_like(left), left / self._weights
        error = left @ direction
        for _ in range(MOST_STEPS):
            if error <= _TOLERANCE**2 * size:
                return {name: found[place] for name, place in self._places.items()}
            moved = self._times(direction)
            step = error / (direction @ moved)
            found, left = found + step * direction, left - step * moved
            scaled = left / self._weights
            error, earlier = left @ scaled, error
            direction = scaled + error / earlier * direction
        raise LimitError(
            f"The fit did not converge in {MOST_STEPS:,} steps, as the held columns are too weakly "
            "linked to tell their effects apart. Hold fewer keys, with --adjust."
        )

    def _joined(self, parts: dict[str, Numbers]) -> Numbers:
        return np.concatenate([np.zeros(0), *(parts[name] for name in self._names)])

    def _times(self, effects: Numbers) -> Numbers:
        sums = self._weights * effects
        for (one, other), pair in self._pairs.items():
            ones, others = self._places[one], self._places[other]
            sums[ones] += np.bincount(pair.one, pair.weight * effects[others][pair.other])
            sums[others] += np.bincount(pair.other, pair.weight * effects[ones][pair.one])
        return sums
