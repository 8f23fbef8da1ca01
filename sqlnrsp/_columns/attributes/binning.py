"""Turns numbers into bins and dates into periods, with names that a person can read."""

import math
from collections.abc import Callable
from datetime import timedelta
from decimal import ROUND_FLOOR, Decimal
from itertools import pairwise
from typing import Any

from ..._engine.errors import InputError
from ..._engine.shell import quote
from ..values.coding import ByBin, ByText
from ..values.reader import Scale
from ..values.spelling import PLAIN_NUMBER, is_code, number_text, seconds
from . import Reading

PERIODS = ("year", "quarter", "month", "day")


def quantile_bins(scale: Scale, gaps: list[tuple[float, float]]) -> Reading:
    """One cut in each gap between neighbouring values."""
    lows = [scale.span.least, *(above for _, above in gaps)]
    highs = [*(below for below, _ in gaps), scale.span.greatest]
    text = _clock if scale.timed else _text
    if scale.span.fractional or not math.isfinite(highs[-1] - lows[0]):
        cuts = [_roundest(below, above) for below, above in gaps]
        names = _open_names(cuts, text)
    else:
        cuts = lows[1:]
        names = [f"{text(low)} to {text(high)}" for low, high in zip(lows, highs, strict=True)]
    names = [
        text(low) if low == high else name
        for name, low, high in zip(names, lows, highs, strict=True)
    ]
    what = "times" if scale.timed else "numbers"
    return _bins(scale, cuts, names, f"{what} in {len(names)} quantile bins", by_quantiles=True)


def given_bins(name: str, scale: Scale, text: str) -> Reading:
    parts = [part.strip() for part in text.split(",")]
    if scale.timed:
        return _given_times(name, scale, parts)
    if not all(map(PLAIN_NUMBER.fullmatch, parts)) or any(map(is_code, parts)):
        raise InputError(
            f"--cut {quote(f'{name}={text}')} does not fit a column of numbers. Give cut points "
            f"with no thousands marks, as in --cut {quote(f'{name}=500,5000')}, or none."
        )
    cuts = sorted({float(part) for part in parts})
    return _bins(scale, cuts, _open_names(cuts, _text), "numbers cut by --cut")


def _given_times(name: str, scale: Scale, parts: list[str]) -> Reading:
    given = {float(part) if PLAIN_NUMBER.fullmatch(part) else seconds(part) for part in parts}
    cuts = sorted(cut for cut in given if cut is not None)
    if None in given:
        raise InputError(
            f"--cut does not fit the times in {name!r}. Give seconds, or hours and minutes, "
            f"as in --cut {quote(f'{name}=0:30,12:00')}, or none."
        )
    return _bins(scale, cuts, _open_names(cuts, _clock), "times cut by --cut")


def months(scale: Scale) -> int:
    """The calendar months from a column's first date to its last."""
    first, last = scale.span.least, scale.span.greatest
    return int(12 * (last.year - first.year) + last.month - first.month + 1)


def periods(name: str, scale: Scale, length: str | None) -> Reading:
    if length is None:
        spanned = months(scale)
        length = "month" if spanned <= 12 else "quarter" if spanned <= 36 else "year"
    elif length not in PERIODS:
        raise InputError(
            f"--cut {quote(f'{name}={length}')} does not fit dates. "
            "Give year, quarter, month, day or none."
        )
    reason = f"dates by {length}, from {scale.span.least} to {scale.span.greatest}"

    def period(r: Any) -> str:
        return str(r.period(scale.expression(r), length))

    return Reading(period, reason, str, ByText(period), period=length)


def _bins(
    scale: Scale, cuts: list[float], names: list[str], how: str, by_quantiles: bool = False
) -> Reading:
    reason = f"{how}: {'; '.join(names)}"
    coding = ByBin(scale.expression, cuts, names, by_quantiles)
    return Reading(lambda r: r.bins(scale.expression(r), cuts, names), reason, names.index, coding)


def _open_names(cuts: list[float], text: Callable[[float], str]) -> list[str]:
    texts = [text(cut) for cut in cuts]
    between = (f"{low} to under {high}" for low, high in pairwise(texts))
    return [f"under {texts[0]}", *between, f"{texts[-1]} and over"]


def _roundest(below: float, above: float) -> float:
    """The number with the fewest digits in (below, above]. Any of them cuts the records alike."""
    if math.isfinite(above - below):
        exact = Decimal(repr(above))
        for digits in range(17):
            step = Decimal(1).scaleb(exact.adjusted() + 1 - digits)
            if (cut := float(exact.quantize(step, ROUND_FLOOR))) > below:
                return cut
    return above


def _text(number: float) -> str:
    readable = number == 0 or 1e-6 <= abs(number) < 1e16
    return number_text(number + 0.0) if readable else repr(number)


def _clock(seconds: float) -> str:
    if abs(seconds) > timedelta.max.total_seconds() / 2:
        return f"{_text(seconds)} seconds"
    length = str(timedelta(seconds=abs(seconds))).replace(",", "")
    return f"-{length}" if seconds < 0 else length
