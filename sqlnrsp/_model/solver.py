"""Solves many fits at once, by conjugate gradients.

The matrix is singular, since each column's values add up to 1. Started from 0, the method ends at
the least effects, which no order of the columns changes.
"""

from collections.abc import Callable

import numpy as np

from .._engine.errors import LimitError
from .crosstab import Crosstab
from .gram import Numbers

MOST_STEPS = 5000
_PLAIN_STEPS = 60  # are enough unless columns nearly repeat each other
_RIDGE = 1e-6
_DAMPING = 1e-11  # ends the chase of an effect that only rounding error could tell
_TOLERANCE = 1e-10


def solve(crosstab: Crosstab, sums: Numbers, masks: Numbers, squares: Numbers) -> Numbers:
    """Each row of `sums` is X' times a quantity, which is fitted by the effects in its mask."""
    found, left, scales = np.zeros_like(sums), sums * masks, masks / crosstab.diagonal
    enough = _TOLERANCE**2 * squares
    going = _iterate(crosstab, found, left, masks, enough, lambda r, i: r * scales[i], _PLAIN_STEPS)
    for row in going:
        own = slice(row, row + 1)
        guess = _with_core_inverted(crosstab, masks[row])
        if _iterate(crosstab, found[own], left[own], masks[own], enough[own], guess, MOST_STEPS):
            raise LimitError(
                f"The fit did not converge in {MOST_STEPS:,} steps, as the held columns are too "
                "weakly linked to tell their effects apart. Hold fewer keys, with --adjust."
            )
    return found


def _with_core_inverted(crosstab: Crosstab, mask: Numbers) -> Callable[[Numbers, object], Numbers]:
    """A nearly exact step for the small columns, and the plain one for any keys."""
    places, matrix = crosstab.core
    chosen, scales = mask[places] > 0, mask / crosstab.diagonal
    places, roots = places[chosen], np.sqrt(scales[places[chosen]])
    scaled = matrix[np.ix_(chosen, chosen)] * np.outer(roots, roots)
    # Kept as a root, since rounding would leave the inverse itself indefinite.
    root = np.linalg.inv(np.linalg.cholesky(scaled + _RIDGE * np.eye(len(places)))) * roots

    def guess(left: Numbers, _: object) -> Numbers:
        step = left * scales
        step[:, places] = left[:, places] @ root.T @ root
        return step

    return guess


def _iterate(
    crosstab: Crosstab,
    found: Numbers,
    left: Numbers,
    masks: Numbers,
    enough: Numbers,
    guess: Callable[[Numbers, list[int]], Numbers],
    steps: int,
) -> list[int]:
    """Moves `found` on, and takes from what is `left`. Gives the rows that are not done."""
    rows, direction, error = list(range(len(left))), np.zeros_like(left), np.ones(len(left))
    for taken in range(steps + 1):
        going = (left[rows] ** 2 / crosstab.diagonal).sum(1) > enough[rows]
        rows = [row for row, goes in zip(rows, going, strict=True) if goes]
        if not rows or taken == steps:
            break
        guessed = guess(left[rows], rows)
        error, earlier = (left[rows] * guessed).sum(1), error[going]
        direction = guessed + (error / earlier)[:, None] * direction[going]
        moved = crosstab.times(direction) * masks[rows] + _DAMPING * crosstab.diagonal * direction
        step = (error / (direction * moved).sum(1))[:, None]
        found[rows] += step * direction
        left[rows] -= step * moved
    return rows
