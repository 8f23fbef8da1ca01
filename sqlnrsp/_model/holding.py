"""Which columns can be held for a single gap."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .crosstab import Crosstab
from .fit import Contrast, Fit, fit
from .limits import ANY_SPREAD, LEAST_SPREAD

_FEW_EFFECTS = 30  # among so few, trying is quick
_CROWDED = 1 - 2 * LEAST_SPREAD  # effects for each record
_ALIKE = 0.8  # of the largest column's effects
_CLEAR = 3.5  # standard errors
_HOPELESS = 1.2  # effects for each record, which leave nothing even if some of them coincide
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


def crowds(crosstab: Crosstab, effects: int, share: float = _CROWDED, alone: int = 0) -> bool:
    """Whether so many effects would leave little of any contrast, merely by their number."""
    records = next(iter(crosstab.columns.values())).records.sum() - alone
    return bool(effects > max(_FEW_EFFECTS, share * records))


def fills(crosstab: Crosstab, held: Sequence[str], share: float = _CROWDED) -> bool:
    """Whether their effects outnumber that share of the records, which no fit is needed to see.

    Nested columns add no effect. A value that has just one record takes that record with it.
    """
    if not crowds(crosstab, sum(map(crosstab.effects, held))):
        return False
    columns = [crosstab.columns[name] for name in {*held} - {*nested(crosstab, held)}]
    effects = sum(int((one.records > 1).sum()) - 1 for one in columns)
    return crowds(crosstab, effects, share, max(int((one.records == 1).sum()) for one in columns))


def _uncrowded(contrast: Contrast, held: Sequence[str]) -> list[str]:
    """The largest go first, but of those that are alike, one that clearly moves the gap stays."""
    crosstab, kept = contrast.crosstab, list(held)
    moves: dict[str, float] = {}
    while crowds(crosstab, sum(map(crosstab.effects, kept))):
        moves = moves or clear_moves(contrast)
        least = _ALIKE * max(map(crosstab.effects, kept))
        large = (name for name in reversed(kept) if crosstab.effects(name) >= least)
        kept.remove(min(large, key=lambda name: (moves[name], -crosstab.effects(name))))
    return kept


def clear_moves(contrast: Contrast) -> dict[str, float]:
    """How far each column alone moves the gap, by Hausman's score.

    It is 0 where that could be chance, since keeping the luckiest columns would bias the gap.
    """
    crosstab, spread, found = contrast.crosstab, contrast.spreads[0], {}
    rise = contrast.x[0] @ crosstab.totals
    taken = crosstab.times(contrast.x[:1])[0] * crosstab.totals / crosstab.diagonal
    for name, overlap in overlaps(contrast).items():
        left = max(overlap, ANY_SPREAD)
        move = (rise - taken[crosstab.places[name]].sum()) / left - rise
        variance = crosstab.variance * spread * (1 / left - 1)
        score = round(abs(move) / variance**0.5, 6) if variance > 0 else 0
        found[name] = score if score > _CLEAR else 0
    return found


def hold_most(asked: Sequence[tuple[Contrast, Sequence[str]]], least: float) -> list[Fit]:
    """For each contrast, the fit without the fewest columns that must go to leave that much."""
    possible = []
    for contrast, held in asked:
        alone = overlaps(contrast)
        kept = [name for name in held if alone[name] >= least]
        is_hopeless = fills(contrast.crosstab, kept, _HOPELESS)
        possible.append((contrast, _uncrowded(contrast, kept) if is_hopeless else kept))
    return [one if one.overlap >= least else _with_fewer(one, least) for one in fit(possible)]


def _with_fewer(full: Fit, least: float) -> Fit:
    """Where no two will do, those that take most go first, and return if they can."""
    contrast, tried = full.contrast, full
    gone: list[str] = []
    if (kept := _uncrowded(contrast, full.held)) != full.held:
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
