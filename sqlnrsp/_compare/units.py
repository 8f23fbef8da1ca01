"""What the records of a question may share, and so what its errors may be clustered by."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from .._columns.meaning import is_nominal
from .._model.errors import Unit
from .._model.fit import Contrast
from .._model.holding import overlaps
from .._model.limits import FEWEST_NAMES, LEAST_SPREAD
from .figures import ROWS
from .sums import Summed


class Candidate(NamedTuple):
    name: str
    expression: str | None  # over the cells. None where each of the source's rows is a unit
    if_apart: bool


def candidates(summed: Summed, contrast: Contrast) -> list[Candidate]:
    design, crosstab, own = summed.design, summed.crosstab, contrast.attribute
    found = [Candidate(key.name, summed.unit(key.name), False) for key in design.units.keys]
    alone = overlaps(contrast) if design.units.suspects else {}
    for name in design.units.suspects:
        values = crosstab.columns[name].values
        is_enough = len(values) - (None in values) >= FEWEST_NAMES
        if is_enough and alone[name] < LEAST_SPREAD and _holds_names(summed, contrast, name):
            found.append(Candidate(name, summed.unit(name), True))
    if design.roles.survey.options.trials and not design.units.named:
        found.append(Candidate(ROWS, None, True))
    return [
        unit
        for unit in found
        if not (unit.name in crosstab.columns and crosstab.are_twins(unit.name, own))
    ]


def as_units(
    summed: Summed,
    found: Sequence[Candidate],
    held: Sequence[str],
    sides: int,
    counts: Iterable[float],
) -> dict[int, Unit]:
    """By place, those that can serve in a fit, given the number of each one's values."""
    crosstab, units = summed.crosstab, {}
    for i, ((name, expression, if_apart), count) in enumerate(zip(found, counts, strict=True)):
        if expression is None:
            above = sum(map(crosstab.effects, held))
            if count - sides - above >= FEWEST_NAMES and count < summed.records:
                units[i] = Unit(name, 0, above, True, sides)
        elif name not in crosstab.columns:
            units[i] = Unit(name, 0, 0, if_apart)
        else:
            within = [one for one in held if one == name or crosstab.determines(one, name)]
            coarser = [one for one in held if one not in within and crosstab.determines(name, one)]
            costless = sum(crosstab.effects(one) - summed.alone[one] for one in within)
            above = sum(map(crosstab.effects, coarser))
            is_nested = sides > 2 and crosstab.determines(name, summed.design.attribute)
            units[i] = Unit(name, costless, above, if_apart, sides if is_nested else 2)
    return units


def _holds_names(summed: Summed, contrast: Contrast, name: str) -> bool:
    """Numbers are codes if they are named so, or if the sides take turns along them."""
    reading, crosstab = summed.design.roles.attributes[name], summed.crosstab
    if reading.place is None or reading.period or is_nominal(name):
        return True
    leans = crosstab.gram.times(contrast.x)[0, crosstab.places[name]] > 0
    places = [value and reading.place(value) for value in crosstab.columns[name].values]
    along = sorted(pair for pair in zip(places, leans, strict=True) if pair[0] is not None)
    return sum(one[1] != other[1] for one, other in pairwise(along)) > 2
