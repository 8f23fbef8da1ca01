"""The counts of one paradox: interleaved rates, and stratum sizes from a quadratic program."""

import math
import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._engine.errors import InputError, missing_extra

try:
    from scipy.optimize import minimize
except ImportError:
    raise missing_extra("The generator", "generate") from None

SHAPES = ("uniform", "normal", "zipf")
FEWEST_PER_STRATUM = 2
# By how much the overall rates are to disagree. Where rounding eats one margin, the next is tried.
_MARGINS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Side:
    records: list[int]  # by stratum
    positives: list[int]


def plan_sides(
    sizes: tuple[int, int], values: int, shape: str, draw: random.Random
) -> tuple[Side, Side]:
    """Two sides of these sizes. The first is higher overall, and lower in every stratum."""
    step = 0.9 / (2 * values - 1)
    ladder = np.array([0.05 + step * (i + 0.1 * (draw.random() - 0.5)) for i in range(2 * values)])
    lower, higher = ladder[0::2], ladder[1::2]
    for margin in _MARGINS if min(sizes) >= FEWEST_PER_STRATUM * values else ():
        shares = _solve(
            lower, higher, _target(shape, values), FEWEST_PER_STRATUM / min(sizes), margin
        )
        if shares is None:
            break
        n_1, n_2 = _apportion(shares[:values], sizes[0]), _apportion(shares[values:], sizes[1])
        # Rounding apart keeps every stratum's order. The overall one is then checked exactly.
        one = Side(n_1, [math.floor(n * rate) for n, rate in zip(n_1, lower, strict=True)])
        other = Side(n_2, [math.ceil(n * rate) for n, rate in zip(n_2, higher, strict=True)])
        if sum(one.positives) * sizes[1] > sum(other.positives) * sizes[0]:
            return one, other
    raise InputError(
        f"{min(sizes):,} records a side are too few for a paradox over {values} strata. Raise "
        f"--records or --paradox-size (to about {10 * values} a side), or lower --values."
    )


def _target(shape: str, values: int) -> Vector:
    place = np.arange(values, dtype=np.float64)
    weights = {
        "uniform": np.ones(values),
        "normal": np.exp(-(((place - (values - 1) / 2) / (values / 4)) ** 2) / 2),
        "zipf": 1 / (place + 1),
    }[shape]
    return np.asarray(weights / weights.sum())


def _solve(
    lower: Vector, higher: Vector, target: Vector, least: float, margin: float
) -> Vector | None:
    """Both sides' shares of the strata, as near the target as the reversal allows."""
    aim = np.tile(target, 2)
    totals = np.kron(np.eye(2), np.ones(len(target)))
    reversal = np.concatenate([lower, -higher])
    solved = minimize(
        lambda shares: ((shares - aim) @ (shares - aim), 2 * (shares - aim)),
        aim,
        jac=True,
        method="SLSQP",
        bounds=[(least, 1)] * len(aim),
        constraints=[
            {"type": "eq", "fun": lambda shares: totals @ shares - 1, "jac": lambda _: totals},
            {
                "type": "ineq",
                "fun": lambda shares: reversal @ shares - margin,
                "jac": lambda _: reversal,
            },
        ],
    )
    # Rounded, so that the solver's last digits cannot tip a count.
    return np.round(solved.x, 7) if solved.success else None


def _apportion(shares: Vector, total: int) -> list[int]:
    """Whole records in about these shares, with the fewest allowed in each stratum assured."""
    spare = total - FEWEST_PER_STRATUM * len(shares)
    wishes = np.maximum(shares * total - FEWEST_PER_STRATUM, 1e-9)
    ends = np.round(np.cumsum(wishes) / wishes.sum() * spare).astype(np.int64)
    return [FEWEST_PER_STRATUM + int(count) for count in np.diff(ends, prepend=0)]
