"""Periods as the sides of a comparison. A value's spelling says how long its period is."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from .._columns.attributes import Reading
from .._columns.values.coding import ByText
from .._columns.values.reader import Scale
from .._engine.errors import InputError

_PERIOD = re.compile(
    r"([0-9]{4})(?:-?Q([1-4])|-([0-9]{1,2})(?:-([0-9]{1,2})(?: 00:00:00)?)?)?", re.I
)
_WEEK = re.compile(r"([0-9]{4})-?W([0-9]{1,2})", re.I)
_OTHER_DATES = "all other dates"


def read(name: str, dates: Scale, given: Sequence[str]) -> Reading:
    """Each period is a value, and so are the other dates together."""
    spans = {text: _span(name, text) for text in given}
    if len(spans) == 2 and max(s[0] for s in spans.values()) <= min(s[1] for s in spans.values()):
        raise InputError(f"The periods {' and '.join(given)} overlap. Name two that do not.")

    def period(r: Any) -> str:
        return str(r.periods(dates.expression(r), spans, _OTHER_DATES))

    names = [*spans, _OTHER_DATES]
    return Reading(period, "periods", coding=ByText(period, dict(zip(names, names, strict=True))))


def _span(name: str, text: str) -> tuple[date, date]:
    first, dots, last = text.partition("..")
    try:
        span = _bounds(first)[0], _bounds(last if dots else first)[1]
    except ValueError:
        raise InputError(
            f"{name!r} holds dates, and {text!r} is no period. Write one as 2024, 2024-Q1, "
            "2024-03, 2024-W10, 2024-03-05 or 2024-03-05..2024-03-18."
        ) from None
    if span[0] > span[1]:
        raise InputError(f"The period {text} ends before it starts. Write the earlier date first.")
    return span


def _bounds(text: str) -> tuple[date, date]:
    if week := _WEEK.fullmatch(text.strip()):  # from Monday to Sunday, as ISO 8601 numbers them
        numbers = int(week[1]), int(week[2])
        return date.fromisocalendar(*numbers, 1), date.fromisocalendar(*numbers, 7)
    if not (match := _PERIOD.fullmatch(text.strip())):
        raise ValueError(text)
    year, quarter, month, day = (None if part is None else int(part) for part in match.groups())
    assert year is not None
    if month is not None and day is not None:
        return date(year, month, day), date(year, month, day)
    first, last = (3 * quarter - 2, 3 * quarter) if quarter else (1, 12)
    if month is not None:
        first = last = month
    return date(year, first, 1), date(year, last, calendar.monthrange(year, last)[1])
