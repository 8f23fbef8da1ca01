"""The fit of a contrast with some columns held, by the theorem of Frisch, Waugh and Lovell."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .crosstab import Crosstab
from .limits import ANY_SPREAD
from .solver import solve
from .sparse import Numbers

_ROUGH = 1e5  # times the solver's tolerance


class Contrast:
    """Columns x whose coefficients are wanted. Each has a number for each value of an attribute.

    A value whose numbers are None is not compared, and gets an effect of its own.
    """

    def __init__(self, crosstab: Crosstab, attribute: str, *columns: Sequence[int | None]) -> None:
        self.crosstab, self.attribute, place = crosstab, attribute, crosstab.places[attribute]
        steps, self.inside = np.array(columns, float), crosstab.mask([attribute])
        self.steps = [step or 0 for step in columns[0]]
        self.inside[place] = ~np.isnan(steps[0])
        self.x, weights = np.zeros((len(columns), len(self.inside))), crosstab.weights * self.inside
        self.x[:, place] = np.nan_to_num(steps)
        self.x -= np.outer(self.x @ weights / weights.sum(), self.inside)
        self.spreads: Numbers = self.x**2 @ weights

    def mask(self, held: Sequence[str]) -> Numbers:
        return self.crosstab.mask([*held, self.attribute]) - self.inside


@dataclass(frozen=True, eq=False)
class Fit:
    contrast: Contrast
    held: list[str]
    sums: Numbers  # X'x
    remainder: Numbers  # what the held columns leave of x

    @cached_property
    def spread(self) -> Numbers:
        return self.remainder @ self.sums.T

    @property
    def overlap(self) -> float:
        """The least share that is left of a column's spread."""
        return round(float((np.diag(self.spread) / self.contrast.spreads).min()), 7)

    @property
    def has_diff(self) -> bool:
        return self.overlap >= ANY_SPREAD

    @cached_property
    def diffs(self) -> Numbers:
        found = np.linalg.solve(self.spread, self.remainder @ self.contrast.crosstab.totals)
        return found.astype(np.float64)

    @property
    def diff(self) -> float:
        """Of a single gap."""
        return float(self.diffs.item())

    @cached_property
    def effects(self) -> Numbers:
        """Of the held columns and of x, on the outcome."""
        return self._effects(1)

    @cached_property
    def rough_effects(self) -> Numbers:
        """They take half the steps, and are good enough for the residuals of an error."""
        return self._effects(_ROUGH)

    def _effects(self, coarseness: float) -> Numbers:
        crosstab, masks = self.contrast.crosstab, self.contrast.mask(self.held)[None]
        squares = crosstab.variance * crosstab.weight + self.diffs**2 @ self.contrast.spreads
        rest = crosstab.totals - self.diffs @ self.sums
        held: Numbers = solve(
            crosstab, crosstab.times, rest[None], masks, np.array([squares * coarseness**2])
        )[0]
        return held + self.diffs @ self.contrast.x

    def parts(self, effects: Numbers) -> dict[str, float]:
        """What each held column's effects make of the gap. Its own give Gelbach's shares."""
        terms, crosstab = self.sums[0] * effects / self.contrast.spreads[0], self.contrast.crosstab
        return {name: float(terms @ crosstab.mask([name])) for name in self.held}


def fit(asked: Sequence[tuple[Contrast, Sequence[str]]]) -> list[Fit]:
    """Contrasts of one crosstab, each with the columns to hold."""
    if not asked:
        return []
    crosstab, x = asked[0][0].crosstab, np.concatenate([one.x for one, _ in asked])
    masks = np.array([one.mask(held) for one, held in asked for _ in one.x])
    sums, spreads = crosstab.times(x), np.concatenate([one.spreads for one, _ in asked])
    ends = np.cumsum([len(one.x) for one, _ in asked])[:-1]
    remainders = np.split(x - solve(crosstab, crosstab.times, sums, masks, spreads), ends)
    found = zip(asked, np.split(sums, ends), remainders, strict=True)
    return [Fit(one, list(held), *rest) for (one, held), *rest in found]
