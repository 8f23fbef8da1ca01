"""One more pass over the cells, with the fitted effects, for the sums that errors need."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._columns.meaning import is_nominal
from .._model.errors import RowScores, Scored, Unit, UnitScores
from .._model.fit import Contrast, Fit
from .._model.gram import Numbers
from .._model.holding import overlaps
from .._model.limits import FEWEST_NAMES, LEAST_SPREAD
from .figures import ROWS
from .sums import Summed

_MOST_INDEXED = 50_000  # cells. For more, joins are quicker than an index into a list


class _Candidate(NamedTuple):
    name: str
    expression: str | None  # over the cells. None where each of the source's rows is a unit
    if_apart: bool


class _Term(NamedTuple):
    """A number for each cell."""

    lookups: dict[int, list[float]]  # by block, for each value of its tag
    slopes: dict[int, float]


def score(summed: Summed, fits: Sequence[Fit]) -> list[Scored]:
    crosstab, outcome, terms = summed.crosstab, summed.outcome, {}
    for i, fit in enumerate(fits):
        terms[f"x_{i}"] = _term(summed, fit, fit.remainder[0], 0)
        terms[f"fit_{i}"] = _term(summed, fit, fit.effects, crosstab.level)
    units, joined = _units(summed, fits[0].contrast), summed.cells > _MOST_INDEXED
    context = {
        "terms": terms,
        "blocks": sorted({block for term in terms.values() for block in term.lookups}),
        "joined": joined and not summed.source.remote,
        "spreads": [fit.spread.item() for fit in fits],
        "weight": crosstab.weight,
        "outcome": outcome,
        "units": [unit.expression for unit in units],
    }
    if context["joined"]:
        summed.workspace.drop("effects")
        summed.workspace.execute(
            summed.query("compare/effects", sizes=summed.blocks.sizes, **context)
        )
    answer = summed.source.fetch(summed.query("compare/errors", **context))
    sums = np.array([row[1:] for row in sorted(answer)], float).reshape(len(answer), len(fits), -1)
    sums = np.nan_to_num(sums)  # a key may have no value among the compared rows
    found = []
    for i, fit in enumerate(fits):
        first, *clustered = sums[:, i].tolist()
        own = RowScores(*first[: len(RowScores._fields)])
        found.append(
            Scored(
                diff=fit.diff,
                spread=fit.spread.item(),
                rows=summed.rows,
                effects=2 + sum(map(crosstab.effects, fit.held)) - _counted_twice(summed, fit),
                alone=max((summed.alone[name] for name in fit.held), default=0),
                variance=crosstab.variance,
                rate=crosstab.level if outcome.yes_no else None,
                own=own,
                unevenness=own.exposure * summed.rows / crosstab.weight**2
                if outcome.sampled
                else 1,
                units=[
                    unit
                    for candidate, scores in zip(units, clustered, strict=True)
                    if (unit := _unit(summed, fit, candidate, UnitScores(*scores)))
                ],
            )
        )
    return found


def _counted_twice(summed: Summed, fit: Fit) -> int:
    """A row that is alone in two columns' values has only one effect."""
    return sum(sorted(summed.alone[name] for name in fit.held)[:-1])


def _term(summed: Summed, fit: Fit, vector: Numbers, mean: float) -> _Term:
    crosstab = summed.crosstab
    found: dict[int, Any] = {0: mean - vector @ crosstab.weights / crosstab.weight}
    for column in map(summed.names.index, [fit.contrast.attribute, *fit.held]):
        block = summed.blocks.digits[column].word
        found[block] = found.get(block, 0) + vector[summed.places(column)]
    slopes = enumerate(vector[list(crosstab.slopes.values())].tolist())
    return _Term(
        {b: numbers.tolist() for b, numbers in found.items()}, {i: v for i, v in slopes if v}
    )


def _units(summed: Summed, contrast: Contrast) -> list[_Candidate]:
    design, crosstab, own = summed.design, summed.crosstab, contrast.attribute
    found = [_Candidate(key.name, f"unit_{i}", False) for i, key in enumerate(design.units.keys)]
    alone = overlaps(contrast) if design.units.suspects else {}
    for name in design.units.suspects:
        values = crosstab.columns[name].values
        is_enough = len(values) - (None in values) >= FEWEST_NAMES
        if is_enough and alone[name] < LEAST_SPREAD and _holds_names(summed, contrast, name):
            digit = summed.blocks.digits[summed.names.index(name)]
            tag = f"tag_{digit.word}"
            code = f"{tag} % {digit.stride * digit.size} - {tag} % {digit.stride}"
            found.append(
                _Candidate(name, f"nullif({code}, {digit.stride * (digit.size - 1)})", True)
            )
    if design.roles.survey.options.trials and not design.units.named:
        found.append(_Candidate(ROWS, None, True))
    return [
        unit
        for unit in found
        if not (unit.name in crosstab.columns and crosstab.are_twins(unit.name, own))
    ]


def _holds_names(summed: Summed, contrast: Contrast, name: str) -> bool:
    """Numbers are codes if they are named so, or if the sides take turns along them."""
    reading, crosstab = summed.design.roles.attributes[name], summed.crosstab
    if reading.place is None or reading.period or is_nominal(name):
        return True
    leans = crosstab.gram.times(contrast.x)[0, crosstab.places[name]] > 0
    places = [value and reading.place(value) for value in crosstab.columns[name].values]
    along = sorted(pair for pair in zip(places, leans, strict=True) if pair[0] is not None)
    return sum(one[1] != other[1] for one, other in pairwise(along)) > 2


def _unit(summed: Summed, fit: Fit, candidate: _Candidate, scores: UnitScores) -> Unit | None:
    crosstab, name = summed.crosstab, candidate.name
    if candidate.expression is None:
        above = sum(map(crosstab.effects, fit.held))
        is_enough = scores.units - 2 - above >= FEWEST_NAMES and scores.units < summed.records
        return Unit(name, scores, 0, above, True) if is_enough else None
    if name not in crosstab.columns:
        return Unit(name, scores, 0, 0, candidate.if_apart)
    within = [held for held in fit.held if held == name or crosstab.determines(held, name)]
    coarser = [held for held in fit.held if held not in within and crosstab.determines(name, held)]
    costless = sum(crosstab.effects(held) - summed.alone[held] for held in within)
    return Unit(name, scores, costless, sum(map(crosstab.effects, coarser)), candidate.if_apart)
