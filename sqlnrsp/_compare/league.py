"""One fit with an effect for each value: their levels, and the errors of those and of pairs."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._model.chance import as_normal
from .._model.coefficients import Solution
from .._model.errors import Scored, estimate
from .._model.sparse import Numbers
from .._model.verdicts import Estimate
from .groups import MOST_EXACT, GroupedFit, Groups
from .scoring import Scorer

_MOST_WORK = 50_000_000  # in one step of the solver, for the covariance of many values
_AMPLE = 1e9  # degrees of freedom


class Pairs(NamedTuple):
    """Each row's value less each column's."""

    diffs: Numbers
    errors: Numbers
    freedom: Numbers

    @property
    def scores(self) -> Numbers:
        """Normal ones, with the sign of the difference."""
        t = np.divide(self.diffs, self.errors, out=np.zeros_like(self.diffs), where=self.errors > 0)
        scores: Numbers = np.sign(t) * as_normal(t, self.freedom)
        return scores


class League:
    """Its arrays run over the values that can be compared, whose `numbers` it has."""

    def __init__(self, groups: Groups, held: Sequence[str], scorer: Scorer) -> None:
        summed, self._fit = groups.summed, GroupedFit(groups, held, scorer)
        codes = summed.codes(summed.design.attribute)
        self._columns = self._fit.comparable(codes)
        self.numbers = np.searchsorted(codes, self._columns)
        self.sizes: Numbers = groups.weights[self._columns]
        self._shares = self.sizes / self.sizes.sum()
        effects, totals = self._fit.fitted.own[self._columns], self._fit.border.totals
        level = summed.crosstab.level + totals[self._columns].sum() / self.sizes.sum()
        self.levels: Numbers = level + effects - self._shares @ effects
        self._exact: dict[tuple[int, int], Scored] = {}

    @property
    def ranks(self) -> list[int]:
        """Figures that only rounding parts share a rank."""
        margin = 1e-7 * self._fit.crosstab.variance**0.5
        return [int(1 + (self.levels > level + margin).sum()) for level in self.levels]

    def parts(self) -> dict[str, Numbers]:
        """What each held column adds to each value's plain figure."""
        return {n: own - self._shares @ own for n, own in self._fit.parts(self._columns).items()}

    @cached_property
    def scores(self) -> list[Scored]:
        fit, variances = self._fit, np.diag(self._covariance)
        if fit.held and len(self._columns) <= MOST_EXACT:
            return fit.exactly(self._weights, self.levels, variances)
        return fit.by_own_rows(self._columns, self.levels, variances)

    def estimates(self, units: Collection[str] | None = None) -> list[Estimate]:
        """With all units, or just those."""
        return [estimate(one if units is None else one.only(units)) for one in self.scores]

    def refine(self, pairs: Sequence[tuple[int, int]]) -> None:
        """Gives the first of them errors of their own, if the values are few."""
        pairs = [p for p in dict.fromkeys(pairs) if p[0] != p[1] and p not in self._exact]
        if not pairs or len(self._columns) > MOST_EXACT:
            return
        one, other = np.transpose(pairs := pairs[: 2 * MOST_EXACT])
        weights, v = (
            Solution(*(part[one] - part[other] for part in self._weights)),
            self._covariance,
        )
        variances = v[one, one] + v[other, other] - 2 * v[one, other]
        found = self._fit.exactly(weights, self.levels[one] - self.levels[other], variances)
        self._exact |= zip(pairs, found, strict=True)

    def pairs(self, units: Collection[str] | None = None) -> Pairs:
        """Unless a pair is refined, its two levels are correlated as if all rows were alike."""
        own = self.estimates(units)
        errors = np.array([one.error for one in own])
        freedom = np.array([min(one.freedom, _AMPLE) for one in own])
        scales, squares = errors / np.sqrt(np.diag(self._covariance)), errors**2
        both = squares + squares[:, None]
        variances = both - 2 * self._covariance * np.outer(scales, scales)
        doubt = squares**2 / freedom  # Welch's degrees of freedom
        freedoms = both**2 / (doubt + doubt[:, None]).clip(min=1e-300)
        found = Pairs(self.levels[:, None] - self.levels, np.sqrt(variances.clip(min=0)), freedoms)
        for (i, j), scored in self._exact.items():
            exact = estimate(scored if units is None else scored.only(units))
            found.errors[[i, j], [j, i]] = exact.error
            found.freedom[[i, j], [j, i]] = min(exact.freedom, _AMPLE)
        return found

    @cached_property
    def _weights(self) -> Solution:
        """Of the rows in each level: its effect less the mean one, plus the table's figure."""
        contrasts = np.zeros((len(self._columns), len(self._fit.border.squares)))
        contrasts[:, self._columns] = np.eye(len(self._columns)) - self._shares
        weights = self._fit.weights(contrasts)
        weights.own[:, self._columns] += 1 / self.sizes.sum()
        return weights

    @cached_property
    def _covariance(self) -> Numbers:
        """Of the levels, if each record's variance is 1."""
        count, whole = len(self._columns), 1 / self.sizes.sum()
        if self._fit.held and (count <= MOST_EXACT or count * self._fit.work <= _MOST_WORK):
            own = self._weights.own[:, self._columns]
            found: Numbers = own - (own @ self._shares)[:, None] + whole
            return found
        left = self._fit.overlaps(self._columns, self._fit.held, centred=False)
        return np.diag(whole + (1 / self.sizes - whole) / left)
