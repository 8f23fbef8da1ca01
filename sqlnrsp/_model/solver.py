"""Solves many fits at once, by conjugate gradients.

The matrix is singular, since each column's values add up to 1. Started from 0, the method ends at
the least effects, which no order of the columns changes.
"""

import numpy as np

from .._engine.errors import LimitError
from .crosstab import Crosstab
from .gram import Numbers

MOST_STEPS = 5000
_TOLERANCE = 1e-10  # well above rounding error, which no step can remove from a singular system


def solve(crosstab: Crosstab, sums: Numbers, masks: Numbers, squares: Numbers) -> Numbers:
    """Each row of `sums` is X' times a quantity, which is fitted by the effects in its mask."""
    found, rows, scales = np.zeros_like(sums), np.arange(len(sums)), masks / crosstab.weights
    left, direction = sums, sums * scales
    error = (left * direction).sum(1)
    for _ in range(MOST_STEPS):
        if not (going := error > _TOLERANCE**2 * squares[rows]).all():
            rows, scales, left, direction, error = (
                part[going] for part in (rows, scales, left, direction, error)
            )
        if not len(rows):
            return found
        moved = crosstab.times(direction)
        step = (error / (direction * moved).sum(1))[:, None]
        found[rows] += step * direction
        left = left - step * moved
        error, earlier = (left * left * scales).sum(1), error
        direction = left * scales + (error / earlier)[:, None] * direction
    raise LimitError(
        f"The fit did not converge in {MOST_STEPS:,} steps, as the held columns are too weakly "
        "linked to tell their effects apart. Hold fewer keys, with --adjust."
    )
