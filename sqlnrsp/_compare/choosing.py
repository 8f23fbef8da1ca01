"""Chooses the columns to hold, and the fits that turn one such decision round."""

from dataclasses import dataclass

import numpy as np

from .._columns.values.coding import ByBin
from .._model.crosstab import Crosstab, Values
from .._model.doubts import Doubt, find_doubts
from .._model.fit import Contrast, Fit, fit
from .._model.holding import hold_most, nested, overlaps
from .._model.limits import ANY_SPREAD, HALF, LEAST_SPREAD
from .figures import LeftOut, left_out_for
from .sums import Summed

MOST_TURNED = 3  # columns of each kind


@dataclass(frozen=True)
class Choice:
    plain: Fit
    fit: Fit  # `plain`, if there are columns to drop
    held: list[str]
    within: dict[str, str]
    doubted: dict[str, LeftOut]
    to_drop: list[str]
    doubt: LeftOut | None  # about the compared column


def choose(summed: Summed, contrast: Contrast) -> Choice:
    design, crosstab, own = summed.design, summed.crosstab, contrast.attribute
    doubts = _doubts(summed)
    doubted = {
        name: left_out_for(doubts[name].caveat, own)
        for name in design.candidates
        if name in doubts and not design.chosen
    }
    held = sorted(name for name in design.candidates if name not in doubted)
    (plain,) = fit([(contrast, [])])
    (most,) = hold_most([(contrast, held)], ANY_SPREAD if design.chosen else LEAST_SPREAD)
    to_drop = [name for name in held if name not in most.held]
    if not design.chosen:
        for name in to_drop:
            doubted[name] = left_out_for("twin" if crosstab.are_twins(name, own) else "thin", own)
        held, to_drop = most.held, []
    within = nested(crosstab, held)
    if within and not to_drop:
        (most,) = fit([(contrast, [name for name in held if name not in within])])
    about = doubts.get(own)
    doubt = left_out_for(about.caveat, own) if about and not about.by_name else None
    return Choice(plain, plain if to_drop else most, held, within, doubted, to_drop, doubt)


def turned(summed: Summed, choice: Choice, also: list[str]) -> dict[str, Fit]:
    """By column: the doubted ones that move the gap most, and held ones that make most of it."""
    main, crosstab = choice.fit, summed.crosstab
    alone = overlaps(main.contrast) if choice.doubted else {}
    possible = [name for name in choice.doubted if alone[name] >= ANY_SPREAD]
    shares = main.parts(main.effects)
    large = [name for name in by_size(shares) if abs(shares[name]) > HALF * abs(choice.plain.diff)]
    names = list(dict.fromkeys([*possible, *large[:MOST_TURNED], *also]))
    sets = [sorted({*choice.held} ^ {name}) for name in names]
    asked = [(main.contrast, sorted({*held} - {*nested(crosstab, held)})) for held in sets]
    fits = {name: one for name, one in zip(names, fit(asked), strict=True) if one.has_diff}
    kept: dict[str | None, list[str]] = {}
    for name in by_size({name: one.diff - main.diff for name, one in fits.items()}):
        kept.setdefault(choice.doubted[name].code if name in possible else None, []).append(name)
    return {
        name: fits[name]
        for code, some in kept.items()
        for name in (some[:MOST_TURNED] if code else some)
    }


def by_size(figures: dict[str, float]) -> list[str]:
    return sorted(figures, key=lambda name: (-abs(figures[name]), name))


def _doubts(summed: Summed) -> dict[str, Doubt]:
    """A run's, on bins as coarse as a run's, for which they are tuned."""
    design, columns = summed.design, dict(summed.crosstab.columns)
    survey, (label,) = design.roles.survey, design.roles.labels
    for name, column in columns.items():
        coding = design.roles.attributes[name].coding
        if isinstance(coding, ByBin) and coding.by_quantiles and survey.bins != survey.options.bins:
            columns[name] = _coarser(column, coding.names, survey.options.bins)
    cleared = [*design.background, *(key.name for key in design.roles.keys)]
    merged = Crosstab(columns, summed.crosstab.variance)
    return find_doubts(merged, label.outcome, label.column, summed.restating, cleared)


def _coarser(column: Values, names: list[str], bins: int) -> Values:
    order = [column.values.index(name) for name in names if name in column.values]
    records, groups = column.records[order], np.full(len(column.values), -1)
    groups[order] = bins * (np.cumsum(records) - records) // records.sum()
    _, firsts, places = np.unique(groups, return_index=True, return_inverse=True)
    sums = (np.bincount(places, part).astype(float) for part in column[1:])
    return Values([column.values[i] for i in firsts], *sums)
