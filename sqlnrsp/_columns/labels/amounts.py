"""Reads a numeric outcome, as whole steps of a power of ten, so that its sums are exact."""

import math
import sys
from decimal import Decimal

from ..._engine.errors import InputError
from ..._engine.workspace import log
from ..._outcomes import Grid
from ..values import nulls, spelling, times
from ..values.currencies import warn_of_currencies
from ..values.placeholders import warn_of_codes
from ..values.reader import Reader
from ..values.survey import Expression, Survey

# A double holds 15 digits. Past 13 digits of the values' range lies mostly the noise of arithmetic.
_MAGNITUDE_DIGITS = 15
RANGE_DIGITS = 13
# Squares and products of the figures must stay within a double.
_SMALLEST, _LARGEST = 1e-100, 1e100
_MANY = 0.1  # of the rows
_MOST_WORDS = 5  # that may all mean missing


class Amount:
    """A column of numbers, in which what is missing or infinite is NULL."""

    def __init__(self, reader: Reader, name: str) -> None:
        survey, column = reader.survey, reader.values[name].column
        if column.kind in ("date", "instant", "nested"):
            raise InputError(f"Outcome {name!r} does not hold numbers. Name a column that does.")
        style, largest = times.style_of(reader, name), sys.float_info.max
        self.measure = "seconds" if style or column.kind == "duration" else None
        if style:
            number = times.in_seconds(reader, name, style)
        else:
            number = reader.number_expression(name, as_printed=True)
        self.expression: Expression = lambda r: (
            f"case when abs({number(r)}) <= {r.double(largest)} then {number(r)} end"
        )
        least, greatest, stray, strays, lost, ratio, without, *units = survey.ask(
            "outcome",
            column,
            self.expression,
            any_number=survey.spell_literally(number),
            all_but_unit=spelling.ALL_BUT_UNIT if reader.ornate_style(name) else None,
        )
        if stray is not None:
            raise InputError(
                f"Outcome {name!r} must hold numbers, but {strays:,} of its rows "
                f"{'has' if strays == 1 else 'have'} text, such as {stray!r}. "
                + _cure_for_text(reader, name, stray, style)
            )
        if least is None:
            raise InputError(f"Outcome {name!r} is empty: it has no finite number. Choose another.")
        magnitude = max(-least, greatest)
        if magnitude and not _SMALLEST <= magnitude <= _LARGEST:
            raise InputError(
                f"Outcome {name!r} reaches {magnitude:.0e}, and must reach between {_SMALLEST} "
                f"and {_LARGEST}. Rescale it, or pass --null for a value that means missing."
            )
        if lost:
            log.warning(
                f"Rows whose {survey.options.per!r} is 0 are left out, though {lost:,} of "
                f"them {'has' if lost == 1 else 'have'} some {name!r}. With them, the sum over the "
                f"sum is {ratio:.4g}, and not {without:.4g}. compare keeps them."
            )
        if style is times.WITHOUT_SECONDS and (example := reader.written(name)[0])[-1].isdigit():
            log.warning(
                f"In {name!r}, {example!r} is read as hours and minutes. "
                "If those are minutes and seconds, divide the figures by 60."
            )
        warn_of_currencies(reader, name, units)
        warn_of_codes(reader, name, self.expression, (least, greatest))
        self.ends: tuple[float, float] = least, greatest


def find_grid(
    survey: Survey, number: Expression, ends: tuple[float, float], shifted: bool, digits: int
) -> tuple[Grid, bool]:
    """The coarsest that holds `digits` of every value. If `shifted`, it starts at the least.

    It also says whether a few huge values have cost many of the others digits that matter.
    """
    magnitude = max(-ends[0], ends[1])
    reach = ends[1] - ends[0] if shifted else magnitude
    exponent = max(
        Decimal(repr(magnitude)).adjusted() + 1 - _MAGNITUDE_DIGITS,
        Decimal(f"{reach or magnitude:.9e}").adjusted() + 1 - digits,
    )
    context = {"reading": survey.spell(in_steps(number, exponent)), "exact": survey.spell(number)}
    query = survey.query("columns/grid", step=10.0**exponent, magnitude=magnitude, **context)
    ((zeros, rows, blurred, large),) = survey.source.fetch(query)
    exponent += zeros or 0
    least, greatest = (_steps(x, exponent) for x in ends)
    origin = least if shifted else 0
    grid = Grid(exponent, origin, max(1, greatest - origin, origin - least))
    return grid, large < _MANY * rows <= blurred


def on_grid(number: Expression, grid: Grid) -> Expression:
    whole = in_steps(number, grid.exponent)
    return lambda r: f"({whole(r)} - ({grid.origin}))"


def _cure_for_text(reader: Reader, name: str, stray: str, style: times.TimeStyle | None) -> str:
    """--null helps only where a few words stand among numbers."""
    styles = [style] if style else [spelling.POINT, spelling.COMMA]
    written = set(reader.written(name))
    words = {text for text in written if not any(one.fits(text) for one in styles)} | {stray}
    if len(words) <= _MOST_WORDS and written - words:
        return f"For a yes/no outcome, use --label. {nulls.cure(*sorted(words))}"
    if any(map(times.WITHOUT_SECONDS.fits, words)):
        return "Write every duration as hours, minutes and seconds, as in 0:04:14."
    return "Write them as plain numbers in one unit. For a yes/no outcome, use --label."


def in_steps(number: Expression, exponent: int) -> Expression:
    scale = f"{'/' if exponent > 0 else '*'} 1e{abs(exponent)}"
    # Engines differ in how round() breaks a tie.
    return lambda r: f"cast(floor({number(r)} {scale} + 0.5) as bigint)"


def _steps(number: float, exponent: int) -> int:
    power = float(f"1e{abs(exponent)}")
    return math.floor((number / power if exponent > 0 else number * power) + 0.5)
