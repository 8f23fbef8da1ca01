"""Which columns can be held for a single gap."""

from collections.abc import Sequence

import numpy as np

from .crosstab import Crosstab
from .fit import Contrast, fit
from .gram import Places
from .limits import LEAST_COVER, LEAST_OVERLAP


def thin(contrast: Contrast, is_trend: bool, groups: dict[str, Places]) -> set[str]:
    """The columns by which its split is thin. Some have `groups` of values to count as one."""
    (x,), inside, crosstab = contrast.x, contrast.inside, contrast.crosstab
    sides = [inside] if is_trend else [inside * (x > 0), inside * (x < 0)]
    sums, found = crosstab.gram.times(np.array([x, x * x, *sides])), set()
    for name, place in crosstab.places.items():
        own = sums[:, place]
        if name in groups:
            own = np.array([np.bincount(groups[name], row) for row in own])
        within = own[1] - own[0] ** 2 / np.maximum(own[2:].sum(0), 1e-300)
        cover = own[2:] @ (within > 1e-12 * own[1]) / own[2:].sum(1)
        if round(within.sum() / contrast.spreads[0], 9) < LEAST_OVERLAP or min(cover) < LEAST_COVER:
            found.add(name)
    return found


def nested(crosstab: Crosstab, held: Sequence[str]) -> dict[str, str]:
    """Each column that another determines, with the finest that does. Of twins, the first stays."""
    order, determines = sorted(held, key=lambda n: (-crosstab.size(n), n)), crosstab.gram.determines
    finest = {
        n: next((o for o in order[:i] if determines(o, n)), None) for i, n in enumerate(order)
    }
    return {name: finer for name, finer in finest.items() if finer is not None}


def to_drop(contrast: Contrast, held: Sequence[str]) -> list[str]:
    """Few columns without which enough of the contrast is left. None of them can be spared."""
    kept = list(held)
    while not (tried := fit([(contrast, kept)])[0]).leaves_enough:
        kept.remove(min(kept, key=tried.parts(tried.remainder[0]).__getitem__))
    for name in [name for name in held if name not in kept]:
        if fit([(contrast, [*kept, name])])[0].leaves_enough:
            kept.append(name)
    return [name for name in held if name not in kept]
