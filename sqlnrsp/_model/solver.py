"""Solves many fits at once, by conjugate gradients.

The matrix is singular, since each column's values add up to 1. Started from 0, the method ends at
the least effects, which no order of the columns changes.
"""

from collections.abc import Callable

import numpy as np

from .._engine.errors import LimitError
from .crosstab import Crosstab
from .sparse import Numbers

MOST_STEPS = 5000
_PLAIN_STEPS = 40  # are enough unless columns nearly repeat each other
_DAMPING = 1e-11  # ends the chase of an effect that only rounding error could tell
_TOLERANCE = 1e-9

Times = Callable[[Numbers, Numbers], Numbers]  # vectors, and a mask of the places that matter


def solve(
    crosstab: Crosstab, times: Times, sums: Numbers, masks: Numbers, squares: Numbers
) -> Numbers:
    """Each row of `sums` is X' times a quantity, which is fitted by the effects in its mask.

    `times` multiplies by the crosstab's matrix, or by one that has a few columns taken out of it.
    """
    found, left, enough = np.zeros_like(sums), sums * masks, _TOLERANCE**2 * squares

    def iterate(rows: list[int], guess: Callable[[Numbers], Numbers], steps: int) -> list[int]:
        """Moves `found` on, and takes from what is `left`. Gives the rows that are not done."""
        direction, error = np.zeros((len(rows), left.shape[1])), np.ones(len(rows))
        for taken in range(steps + 1):
            going = (left[rows] ** 2 / crosstab.diagonal).sum(1) > enough[rows]
            rows = [row for row, goes in zip(rows, going, strict=True) if goes]
            if not rows or taken == steps:
                break
            guessed = guess(left[rows]) * masks[rows]
            error, earlier = (left[rows] * guessed).sum(1), error[going]
            direction = guessed + (error / earlier)[:, None] * direction[going]
            moved = times(direction, masks[rows].max(0)) * masks[rows]
            moved += _DAMPING * crosstab.diagonal * direction
            step = (error / (direction * moved).sum(1))[:, None]
            found[rows] += step * direction
            left[rows] -= step * moved
        return rows

    going = list(range(len(masks)))
    if not crosstab.inverses:  # else plain steps have already proved too slow
        going = iterate(going, crosstab.plain_step, _PLAIN_STEPS)
    by_mask: dict[bytes, list[int]] = {}
    for row in going:
        by_mask.setdefault(masks[row].tobytes(), []).append(row)
    for rows in by_mask.values():
        mask, work = masks[rows[0]], len(rows) * crosstab.gram.work
        # The first inverse waits until plain steps have cost as much as it will.
        steps = 0 if crosstab.inverses else min(MOST_STEPS, crosstab.inverse_work(mask) / work)
        rows = iterate(rows, crosstab.plain_step, int(steps))
        if rows and iterate(rows, crosstab.inverse(mask), MOST_STEPS):
            raise LimitError(
                f"The fit did not converge in {MOST_STEPS:,} steps, as the held columns are too "
                "weakly linked to tell their effects apart. Hold fewer keys, with --adjust."
            )
    return found
