"""The least-squares fit of a contrast with some columns held, and its parts."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._fit.crosstab import Crosstab, Numbers
from .._fit.effects import Effects
from .._fit.limits import LEAST_SPREAD


class Strata(NamedTuple):
    """Sums by each value of one column. `x` is the contrast, and both it and `y` are centred."""

    weight: Numbers
    x: Numbers
    y: Numbers
    xx: Numbers
    xy: Numbers

    @property
    def within_xx(self) -> Numbers:
        return self.xx - self.x**2 / self.weight

    @property
    def within_xy(self) -> Numbers:
        return self.xy - self.x * self.y / self.weight


class Compared:
    """A contrast within a crosstab of its rows."""

    def __init__(self, crosstab: Crosstab, attribute: str, steps: Sequence[int]) -> None:
        self.crosstab, self.attribute, self.steps = crosstab, attribute, np.array(steps)
        own = crosstab.columns[attribute]
        self.x: Numbers = self.steps - self.steps @ own.weight / crosstab.weight
        self.spread = float(self.x**2 @ own.weight)
        self.overall = float(self.x @ own.total) / self.spread

    def strata(self, name: str) -> Strata:
        pair, column = self.crosstab.pair(name, self.attribute), self.crosstab.columns[name]
        x = self.x[pair.other]
        terms = (x * pair.weight, x * x * pair.weight, x * pair.total)
        of_x, of_xx, of_xy = (np.bincount(pair.one, term).astype(float) for term in terms)
        return Strata(column.weight, of_x, column.total, of_xx, of_xy)

    def mix_and_rate(self, name: str) -> tuple[Numbers, Numbers] | None:
        """Each value's two parts of the overall gap, unless no value has both sides."""
        strata = self.strata(name)
        if (within := strata.within_xx.sum()) <= 1e-12 * self.spread:
            return None
        rate = np.where(strata.within_xx > 1e-12 * strata.xx, strata.within_xy / within, 0)
        effects = (strata.y - rate.sum() * strata.x) / strata.weight  # their mean is 0
        return strata.x * effects / self.spread, rate


class Fit:
    """By Frisch, Waugh and Lovell: the held columns are fitted to the contrast and the outcome."""

    def __init__(self, compared: Compared, held: Sequence[str]) -> None:
        self._compared, self._effects = compared, Effects(compared.crosstab, held)
        self._strata = {name: compared.strata(name) for name in held}
        self.of_x = self._effects.fit({n: s.x for n, s in self._strata.items()}, compared.spread)
        self.taken = {name: float(s.x @ self.of_x[name]) for name, s in self._strata.items()}
        self.spread = compared.spread - sum(self.taken.values())

    @property
    def leaves_enough(self) -> bool:
        return round(self.spread / self._compared.spread, 9) >= LEAST_SPREAD

    @cached_property
    def slope(self) -> float:
        explained = sum(float(s.y @ self.of_x[name]) for name, s in self._strata.items())
        return (self._compared.overall * self._compared.spread - explained) / self.spread

    @cached_property
    def effects(self) -> dict[str, Numbers]:
        """Of the held columns on the outcome, beside the slope."""
        crosstab = self._compared.crosstab
        rest = {name: s.y - self.slope * s.x for name, s in self._strata.items()}
        size = crosstab.variance * crosstab.weight + self.slope**2 * self._compared.spread
        return self._effects.fit(rest, size)

    @property
    def shares(self) -> dict[str, float]:
        """Gelbach's: they add up to the overall gap less the slope."""
        spread = self._compared.spread
        return {name: float(s.x @ self.effects[name]) / spread for name, s in self._strata.items()}
