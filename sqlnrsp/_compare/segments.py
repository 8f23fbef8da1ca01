"""The overall gap in parts, by the values of one column."""

import numpy as np

from .._model.fit import Contrast
from .._outcomes import Grid
from .figures import Segment
from .sums import Summed

_MISSING = "(missing)"


def segments(summed: Summed, contrast: Contrast, by: str, grid: Grid) -> dict[str, Segment]:
    """There are none if no value has both sides."""
    crosstab, (pair, totals) = summed.crosstab, summed.by_side(by)
    x, place = contrast.x[0][pair.other], pair.one - crosstab.places[by].start
    totals = totals - crosstab.level * pair.weight
    terms = (pair.weight, x * pair.weight, x * x * pair.weight, totals, x * totals)
    weight, of_x, of_xx, of_y, of_xy = (np.bincount(place, term) for term in terms)
    within, spread = of_xx - of_x**2 / weight, contrast.spreads[0]
    if within.sum() <= 1e-12 * spread:
        return {}
    rate = np.where(within > 1e-12 * of_xx, (of_xy - of_x * of_y / weight) / within.sum(), 0)
    mix = of_x * (of_y - rate.sum() * of_x) / weight / spread
    weights = [np.bincount(place, pair.weight * side) for side in (x > 0, x <= 0)]
    above = [np.bincount(place, totals * side) for side in (x > 0, x <= 0)]
    shares = [own / own.sum() for own in weights]

    def level(side: int, k: int) -> float | None:
        own = weights[side][k]
        return (
            grid.level(crosstab.level + above[side][k] / own) if own > summed.outcome.nil else None
        )

    values, missing = crosstab.columns[by].values, _MISSING
    while missing in values:
        missing = f"({missing})"
    return {
        missing if (value := values[k]) is None else value: Segment(
            mix=grid.difference(mix[k]),
            rate=grid.difference(rate[k]),
            share_1=float(shares[0][k]),
            share_2=float(shares[1][k]),
            rate_1=level(0, k),
            rate_2=level(1, k),
        )
        for k in np.argsort(-(abs(mix) + abs(rate)), kind="stable").tolist()
    }
