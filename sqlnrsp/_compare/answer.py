"""From a source and a question to the figures."""

from typing import Any

import numpy as np

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .._options import InputOptions
from .._outcomes import Grid
from .._source import Source
from . import errors, holding
from .figures import Segment
from .fit import Compared, Fit
from .question import Design, Question, read_design
from .sums import Summed

_MISSING = "(missing)"


def answer(
    workspace: Workspace, source: Source, options: InputOptions, question: Question
) -> dict[str, Any]:
    """The fields of Figures."""
    with workspace.stage("columns"):
        design = read_design(source, options, question)
    with workspace.stage("sums"):
        summed = Summed(workspace, design)
        compared, sides = _compared(design, summed, turn=not question.values)
    crosstab, (outcome,) = compared.crosstab, summed.reduction.outcomes
    with workspace.stage("fit"):
        restating = zip(crosstab.names, summed.reduction.restating(workspace), strict=True)
        doubts = {n: holding.doubt(design, compared, n, restates) for n, (restates,) in restating}
        doubted = {n: why for n in design.candidates if (why := doubts[n]) and not design.chosen}
        held = sorted(name for name in design.candidates if name not in doubted)
        within = holding.nested(crosstab, held)
        fit = Fit(compared, [name for name in held if name not in within])
        to_drop = [] if fit.leaves_enough else holding.to_drop(compared, held)
        if to_drop:
            fit = Fit(compared, [])
    with workspace.stage("errors"):
        error, overall_error = errors.measure(design, summed, compared, fit)

    scaled = outcome.grid.difference
    shares = {name: scaled(share) for name, share in fit.shares.items()}
    shares = dict(sorted(shares.items(), key=lambda item: (-abs(item[1]), item[0])))
    by = design.by or next(iter(shares), None)
    adjusted = {
        "adjusted_diff": scaled(fit.slope),
        "adjusted_se": scaled(error.size),
        "interval": (scaled(fit.slope - error.reach), scaled(fit.slope + error.reach)),
    }
    return {
        "source": source.identity.name,
        "label": outcome.name,
        "attribute": design.attribute,
        **_levels(compared, sides, outcome.grid),
        "records": summed.records,
        "overall_diff": scaled(compared.overall),
        "overall_se": scaled(overall_error.size),
        **(dict.fromkeys(adjusted) if to_drop else adjusted),
        "unit": error.unit,
        "units": error.units,
        "held": held,
        "shares": shares,
        "within": within,
        "by": by,
        "segments": {} if by is None else _segments(compared, by, outcome.grid),
        "left_out": doubted | design.left_out,
        "to_drop": to_drop,
        "doubt": doubts[design.attribute],
        "_periods": {n: one.period for n, one in design.roles.attributes.items() if one.period},
        "_outcome": outcome,
        "_sampling_weight": options.sampling_weight,
    }


def _compared(design: Design, summed: Summed, turn: bool) -> tuple[Compared, list[str] | None]:
    """If it may `turn` a pair, the side that is higher overall comes first."""
    crosstab, contrast = summed.crosstab(), design.contrast
    steps = [contrast.x[str(value)] for value in crosstab.columns[design.attribute].values]
    if len(set(steps)) < len(set(contrast.x.values())):
        raise InputError(
            f"A value of {design.attribute!r} has no record left once those with a missing value "
            "are dropped. Use --missing category, or hold fewer columns."
        )
    compared = Compared(crosstab, design.attribute, steps)
    if contrast.sides and turn and compared.overall < 0:
        return Compared(crosstab, design.attribute, [1 - x for x in steps]), [*contrast.sides[::-1]]
    return compared, [*contrast.sides] if contrast.sides else None


def _levels(compared: Compared, sides: list[str] | None, grid: Grid) -> dict[str, Any]:
    column = compared.crosstab.columns[compared.attribute]
    places = 1 - compared.steps if sides else compared.steps
    records, weight, total = (np.bincount(places, sums) for sums in column[2:])
    return {
        "value_1": sides and sides[0],
        "value_2": sides and sides[1],
        "values": sides or [column.values[i] for i in np.argsort(places)],
        "counts": [round(count) for count in records.tolist()],
        "rates": [grid.level(compared.crosstab.level + above) for above in total / weight],
    }


def _segments(compared: Compared, by: str, grid: Grid) -> dict[str, Segment]:
    crosstab = compared.crosstab
    if (parts := compared.mix_and_rate(by)) is None:
        return {}
    (mix, rate), pair = parts, crosstab.pair(by, compared.attribute)
    is_first = compared.x[pair.other] > 0
    weights = [np.bincount(pair.one, pair.weight * side) for side in (is_first, ~is_first)]
    totals = [np.bincount(pair.one, pair.total * side) for side in (is_first, ~is_first)]
    shares = [weight / weight.sum() for weight in weights]

    def level(side: int, k: int) -> float | None:
        weight = weights[side][k]
        return grid.level(crosstab.level + totals[side][k] / weight) if weight else None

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
