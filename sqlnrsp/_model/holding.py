"""Which columns can be held for a single gap."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .crosstab import Crosstab
from .fit import Contrast, Fit, fit
from .limits import ANY_SPREAD, LEAST_SPREAD

_FEW_EFFECTS = 30  # among so few, trying is quick
_MOST_TRIED = 8  # columns, of which each one and each two are tried as those to drop


def overlaps(contrast: Contrast) -> dict[str, float]:
    """The share of its spread that each column leaves, if it alone is held, and with no slope."""
    crosstab = contrast.crosstab
    of_x, weights = crosstab.gram.times(np.array([contrast.x[0], contrast.inside]))
    taken = np.divide(of_x**2, weights, out=np.zeros_like(of_x), where=weights > 0)
    taken /= contrast.spreads[0]
    return {name: round(1 - taken[place].sum(), 7) for name, place in crosstab.places.items()}


def nested(crosstab: Crosstab, held: Sequence[str]) -> dict[str, str]:
    """Each column that another determines, with the finest that does. Of twins, the first stays."""
    order, within = sorted(held, key=lambda name: (-crosstab.size(name), name)), {}
    for place, name in enumerate(order):
        finer = next((one for one in order[:place] if crosstab.determines(one, name)), None)
        if finer is not None:
            within[name] = finer
    return within


def crowds(crosstab: Crosstab, effects: int) -> bool:
    """Whether so many effects would leave little of any contrast, merely by their number."""
    records = next(iter(crosstab.columns.values())).records.sum()
    return bool(effects > max(_FEW_EFFECTS, (1 - 2 * LEAST_SPREAD) * records))


def hold_most(asked: Sequence[tuple[Contrast, Sequence[str]]], least: float) -> list[Fit]:
    """For each contrast, the fit without the fewest columns that must go to leave that much."""
    possible = []
    for contrast, held in asked:
        alone = overlaps(contrast)
        possible.append((contrast, [name for name in held if alone[name] >= least]))
    return [one if one.overlap >= least else _with_fewer(one, least) for one in fit(possible)]


def _with_fewer(full: Fit, least: float) -> Fit:
    """Where no two will do, those that take most go first, and return if they can."""
    contrast, tried = full.contrast, full
    gone: list[str] = []
    crosstab, kept = contrast.crosstab, list(full.held)
    while crowds(crosstab, sum(map(crosstab.effects, kept))):  # no fit is needed to see that
        kept.remove(max(reversed(kept), key=crosstab.effects))
    if kept != full.held:
        (tried,) = fit([(contrast, kept)])
    while tried.overlap < least:
        taken = tried.parts(tried.remainder[0])
        pool = sorted(taken, key=lambda name: -round(abs(taken[name]), 7))[:_MOST_TRIED]
        for count in (1,) if gone else (1, 2):
            sets = [[n for n in tried.held if n not in some] for some in combinations(pool, count)]
            if enough := [f for f in fit([(contrast, k) for k in sets]) if f.overlap >= least]:
                tried = _least_moved(tried, enough)
                break
        else:
            gone.append(pool[0])
            (tried,) = fit([(contrast, [name for name in tried.held if name != pool[0]])])
    for name in reversed(gone):
        (more,) = fit([(contrast, [n for n in full.held if n == name or n in tried.held])])
        tried = more if more.overlap >= least else tried
    return tried


def _least_moved(full: Fit, fewer: list[Fit]) -> Fit:
    """From the figure with all held. If there is none, by the gap that each column's means make."""
    if full.overlap >= ANY_SPREAD:
        moves = [abs(one.diff - full.diff) for one in fewer]
    else:
        crosstab = full.contrast.crosstab
        alone = full.parts(crosstab.totals / crosstab.diagonal)
        moves = [sum(abs(alone[n]) for n in full.held if n not in one.held) for one in fewer]
    return fewer[int(np.argmin(np.round(np.array(moves) / (max(moves) or 1), 6)))]
