"""A fit with many wanted coefficients: one for each value of a column, or for each segment.

Their columns D are orthogonal, so they are eliminated, and one solve for the held effects gives
all of them, however many they are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .crosstab import Crosstab
from .limits import ANY_SPREAD
from .solver import solve
from .sparse import Numbers, Pair, Places, Sparse

_TOLD = 1e-5  # a coefficient that can move by less, with no fitted value changing, is determined


class Border(NamedTuple):
    """What the columns D add to a crosstab."""

    squares: Numbers  # the diagonal of D'D, which is 0 for a column with no records
    totals: Numbers  # D' times the centred outcome
    crossed: Pair  # D'X: a column of D, a held place of the crosstab, and their sum of products


class Solution(NamedTuple):
    """Coefficients, with a row for each quantity that was fitted."""

    own: Numbers  # of D
    held: Numbers


class Coefficients:
    def __init__(self, crosstab: Crosstab, border: Border, held: Sequence[str]) -> None:
        """The span of D must hold the intercept."""
        self.crosstab, self.border, self.held = crosstab, border, list(held)
        self._mask = crosstab.mask(held)
        squares = border.squares
        self._inverse = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
        self._crossed = Sparse(border.crossed, len(squares), len(self._mask))

        # Known effects are fitted beside the outcome. What does not come back is undetermined.
        known = np.sin(np.arange(len(self._mask)) ** 2 + 1.0)[None] * self._mask
        own = np.vstack([border.totals, self._crossed.times(known)])
        sums = np.vstack([crosstab.totals, self._gram_times(known)])
        sizes = [crosstab.variance * crosstab.weight, known[0] ** 2 @ crosstab.diagonal]
        found = self._solve(own, sums, np.array(sizes))
        self.fitted = Solution(found.own[0], found.held[0])
        self._slack = found.own[1]

    def _times(self, vectors: Numbers, _: Numbers) -> Numbers:
        """The held columns' matrix, with D taken out of them."""
        taken = self._crossed.times(vectors) * self._inverse
        return self._gram_times(vectors) - self._crossed.back(taken)

    @property
    def work(self) -> float:
        """Of one step of the solver, for one quantity, in items of a sparse matrix."""
        return self.crosstab.gram.work + 2 * self._crossed.work

    def determined(self, columns: Places) -> Places:
        """Those whose coefficients the data determine."""
        is_told = (self.border.squares > 0) & (abs(self._slack) < _TOLD)
        return np.intersect1d(columns, np.flatnonzero(is_told))

    def comparable(self, columns: Places) -> Places:
        """The heaviest set of them whose differences the data determine."""
        order = columns[np.argsort(self._slack[columns], kind="stable")]
        sets = np.split(order, np.flatnonzero(np.diff(self._slack[order]) > _TOLD) + 1)
        return np.sort(max(sets, key=lambda some: (self.border.squares[some].sum(), -some.min())))

    def weights(self, contrasts: Numbers) -> Solution:
        """For each contrast of the coefficients, the effects that add up to a row's weight in it.

        `contrasts @ own.T` is then their covariance, if each record's variance is 1.
        """
        none = np.zeros((len(contrasts), len(self._mask)))
        return self._solve(contrasts, none, contrasts**2 @ self._inverse)

    def overlaps(self, columns: Places, names: Sequence[str], centred: bool) -> Numbers:
        """About what some held columns leave of each one's spread, if they are unrelated."""
        crosstab, (one, other, weight) = self.crosstab, self._crossed.items
        squares, left = self.border.squares[columns], np.ones(len(columns))
        spreads = squares if centred else squares * (1 - squares / crosstab.weight)
        for place in (crosstab.places[name] for name in names):
            own = (place.start <= other) & (other < place.stop)
            taken = weight[own] ** 2 / crosstab.weights[other[own]]
            kept = squares - np.bincount(one[own], taken, len(self._inverse))[columns]
            left *= (kept / spreads).clip(ANY_SPREAD, 1)
        return left

    def parts(self, columns: Places) -> dict[str, Numbers]:
        """The mean of each held column's effects over the records of some indicators in D."""
        masks = np.reshape(
            [self.crosstab.mask([name]) for name in self.held], (-1, len(self._mask))
        )
        means = self._crossed.times(self.fitted.held * masks) * self._inverse
        return dict(zip(self.held, means[:, columns], strict=True))

    def _gram_times(self, vectors: Numbers) -> Numbers:
        return (
            self.crosstab.gram.times(vectors, self._mask) if self.held else np.zeros_like(vectors)
        )

    def _solve(self, own: Numbers, sums: Numbers, sizes: Numbers) -> Solution:
        rest = sums - self._crossed.back(own * self._inverse)
        held = solve(self.crosstab, self._times, rest, np.tile(self._mask, (len(own), 1)), sizes)
        return Solution((own - self._crossed.times(held)) * self._inverse, held)
