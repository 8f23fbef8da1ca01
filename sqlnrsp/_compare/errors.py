"""Sandwich errors, plain and clustered, from one more pass over the cells."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._columns.attributes.keys import FEWEST_UNITS
from .._fit.crosstab import Numbers
from .fit import Compared, Fit
from .question import Design
from .sums import Summed


class Sandwich(NamedTuple):
    size: float
    unit: str | None = None
    units: int | None = None

    @property
    def reach(self) -> float:
        """Half of a 95% interval. Student's t is from its series, which is ample from 29 on."""
        z = NormalDist().inv_cdf(0.975)
        if self.units is None:
            return z * self.size
        terms = [z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96]
        terms.append((3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
        return self.size * sum(term / (self.units - 1) ** i for i, term in enumerate(terms))


def measure(
    design: Design, summed: Summed, compared: Compared, fit: Fit
) -> tuple[Sandwich, Sandwich]:
    """Of the adjusted gap and of the overall one: for each, the largest that any unit gives."""
    own, level = compared.attribute, compared.crosstab.level
    terms = {
        "adjusted_x": {name: -effects for name, effects in fit.of_x.items()} | {own: compared.x},
        "adjusted_fit": fit.effects | {own: level + fit.slope * compared.x},
        "overall_x": {own: compared.x},
        "overall_fit": {own: level + compared.overall * compared.x},
    }
    (outcome,) = summed.reduction.outcomes
    scales = zip(
        outcome.second_moments(0), (2 * outcome.coarseness, outcome.coarseness, 0), strict=True
    )
    rows = summed.scores(
        {name: _lookups(summed, compared, effects) for name, effects in terms.items()},
        moments=dict(zip(("squares", "products", "per_squares"), scales, strict=True)),
        units=len(design.units),
    )

    def largest(column: int, spread: float, parameters: int) -> Sandwich:
        """With the corrections for small samples that Stata and statsmodels make."""
        found, freedom = [], max(1, summed.rows - parameters)
        for unit, count, *squares in sorted(rows):
            variance = max(0, squares[column]) / spread**2
            if unit < 0:
                found.append(Sandwich(math.sqrt(variance * summed.rows / freedom)))
            elif count >= FEWEST_UNITS:
                variance *= count / (count - 1) * (summed.rows - 1) / freedom
                found.append(Sandwich(math.sqrt(variance), design.units[unit].name, count))
        return max(found, key=lambda error: error.size)

    effects = sum(len(values) - 1 for values in fit.of_x.values())
    return largest(0, fit.spread, 2 + effects), largest(1, compared.spread, 2)


def _lookups(
    summed: Summed, compared: Compared, effects: dict[str, Numbers]
) -> dict[int, list[float]]:
    """By block: for each value of its key, the sum of its columns' effects."""
    found: dict[int, Numbers] = {}
    for column, name in enumerate(compared.crosstab.names):
        if name in effects:
            digit = summed.blocks.digits[column]
            by_code = np.zeros(digit.size)
            by_code[compared.crosstab.columns[name].codes] = effects[name]
            found[digit.word] = found.get(digit.word, 0) + by_code[summed.blocks.codes(column)]
    return {block: numbers.tolist() for block, numbers in found.items()}
