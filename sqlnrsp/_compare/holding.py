"""Chooses the columns to hold: all but those that a run would doubt for this contrast."""

from collections.abc import Sequence

import numpy as np

from .._columns.leaks import Level, find_leak, share_of
from .._columns.values.coding import ByBin
from .._fit.crosstab import Crosstab
from .._fit.limits import LEAST_COVER, LEAST_OVERLAP
from .figures import LEAKS, RESTATES
from .fit import Compared, Fit, Strata
from .question import Design


def doubt(design: Design, compared: Compared, name: str, restates: bool) -> str | None:
    """Why a column should not be held, if there is a reason."""
    if restates:
        return RESTATES
    if name != design.attribute and _is_thin(design, compared, name):
        return f"few records that differ in {design.attribute} share a value of it"
    is_key = any(key.name == name for key in design.roles.keys)
    if is_key or name in design.background:
        return None
    crosstab, (label,) = compared.crosstab, design.roles.labels
    column, groups = crosstab.columns[name], _as_in_a_run(design, crosstab, name)
    weights, totals = np.bincount(groups, column.weight), np.bincount(groups, column.total)
    levels = [Level(None, w, crosstab.level + t / w) for w, t in zip(weights, totals, strict=True)]
    variance = crosstab.level * (1 - crosstab.level) if label.outcome.yes_no else crosstab.variance
    leak = find_leak(name, levels, label.column, label.outcome, share_of(levels, variance))
    return LEAKS if leak and not (leak.by_name and name == design.attribute) else None


def nested(crosstab: Crosstab, held: Sequence[str]) -> dict[str, str]:
    """Each column that another determines, with the finest that does. Of twins, the first stays."""
    within: dict[str, str] = {}
    finest_first = sorted(held, key=lambda name: (-crosstab.size(name), name))
    for place, name in enumerate(finest_first):
        if finer := [other for other in finest_first[:place] if crosstab.determines(other, name)]:
            within[name] = finer[0]
    return within


def to_drop(compared: Compared, held: Sequence[str]) -> list[str]:
    """Few columns without which enough of the contrast is left. None of them can be spared."""
    kept = list(held)
    while not (fit := Fit(compared, kept)).leaves_enough:
        kept.remove(max(kept, key=fit.taken.__getitem__))
    for name in [name for name in held if name not in kept]:
        if Fit(compared, [*kept, name]).leaves_enough:
            kept.append(name)
    return [name for name in held if name not in kept]


def _is_thin(design: Design, compared: Compared, name: str) -> bool:
    crosstab = compared.crosstab
    groups, pair = _as_in_a_run(design, crosstab, name), crosstab.pair(name, design.attribute)
    strata = Strata(*(np.bincount(groups, sums).astype(float) for sums in compared.strata(name)))
    covered = (strata.within_xx > 1e-12 * strata.xx)[groups[pair.one]]
    sides = compared.steps[pair.other] if design.contrast.sides else np.zeros(len(covered), int)
    cover = np.bincount(sides, pair.weight * covered) / np.bincount(sides, pair.weight)
    overlap = round(strata.within_xx.sum() / compared.spread, 9)
    return bool(overlap < LEAST_OVERLAP or cover.min() < LEAST_COVER)


def _as_in_a_run(design: Design, crosstab: Crosstab, name: str) -> np.ndarray:
    """A group for each value. Fine bins are merged into a run's, on which the doubts are tuned."""
    column, coding = crosstab.columns[name], design.roles.attributes[name].coding
    survey = design.roles.survey
    if (
        not isinstance(coding, ByBin)
        or not coding.by_quantiles
        or survey.bins == survey.options.bins
    ):
        return np.arange(len(column.values))
    present = [i for i, value in enumerate(column.values) if value is not None]
    order = sorted(present, key=lambda i: coding.names.index(str(column.values[i])))
    records = column.records[order]
    groups = np.full(len(column.values), -1)
    groups[order] = survey.options.bins * (np.cumsum(records) - records) // records.sum()
    return np.unique(groups, return_inverse=True)[1]
