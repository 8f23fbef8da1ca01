"""A gap's sandwich error, from its squared scores."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .._columns.attributes.keys import FEWEST_UNITS
from .fit import Fit
from .limits import NORMAL_95
from .verdicts import Estimate


class Scores(NamedTuple):
    unit: str | None  # None for the rows on their own
    units: int
    squares: float


def estimate(fit: Fit, scores: Iterable[Scores], rows: int) -> Estimate:
    """The largest error that any unit gives, with the corrections that statsmodels makes."""
    parameters = 2 + sum(fit.contrast.crosstab.size(name) - 1 for name in fit.held)
    found, freedom = [], max(1, rows - parameters)
    for unit, units, squares in scores:
        variance = max(0, squares) / fit.spread.item() ** 2
        if unit is None:
            error = math.sqrt(variance * rows / freedom)
            found.append(Estimate(fit.diff, error, NORMAL_95 * error))
        elif units >= FEWEST_UNITS:
            error = math.sqrt(variance * units / (units - 1) * (rows - 1) / freedom)
            found.append(Estimate(fit.diff, error, _student(units - 1) * error, unit, units))
    return max(found, key=lambda one: one.error)


def _student(freedom: float) -> float:
    """The 97.5% point of t, from its series, which is ample from 29 on."""
    z = NORMAL_95
    terms = [z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96]
    terms.append((3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
    return sum(term / freedom**i for i, term in enumerate(terms))
