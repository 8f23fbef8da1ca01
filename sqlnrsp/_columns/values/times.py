"""Times that are not typed as such: durations and times of day in text, and counts since 1970."""

import re
import statistics
from dataclasses import dataclass

from ..._engine.names import words_of
from . import nulls, spelling
from .reader import Reader, Scale
from .survey import Expression

# Whichever unit puts a column's usual value between 1973 and 2286 is its unit.
_EPOCH = (1e8, 1e10)
_TICKS = (1, 10**3, 10**6, 10**9)  # in a second
_TIME_WORDS = {"at", "time", "timestamp", "ts", "date", "datetime", "epoch", "created", "updated"}


@dataclass(frozen=True)
class TimeStyle:
    pattern: str
    # Patterns that capture its days, hours, minutes and seconds. PostgreSQL is far slower to
    # capture them all with one.
    parts: tuple[str, str, str, str]

    def fits(self, text: str) -> bool:
        return re.match(self.pattern, text) is not None


_CLOCK = "(?i)^(?:-?[0-9]{1,9} days?,? )?[-+]?[0-9]{1,9}:[0-5][0-9]"
_HALF = "(?: ?[ap]m)?$"
_CLOCK_PARTS = ("^(-?[0-9]+) ", "([0-9]+):", ":([0-9]+)", ":[0-9]+:([0-9.]+)")
_COUNT = "[0-9]{1,12}(?:[.][0-9]{1,9})? ?"
WITH_SECONDS = TimeStyle(f"{_CLOCK}:[0-5][0-9](?:[.][0-9]{{1,9}})?{_HALF}", _CLOCK_PARTS)
WITHOUT_SECONDS = TimeStyle(_CLOCK + _HALF, _CLOCK_PARTS)
WITH_UNITS = TimeStyle(
    f"(?i)^p?(?:{_COUNT}d(?:ays?)?,? ?)?t?(?:{_COUNT}h(?:(?:ou)?rs?)?,? ?)?"
    f"(?:{_COUNT}m(?:in(?:ute)?s?)?,? ?)?(?:{_COUNT}s(?:ec(?:ond)?s?)?)?$",
    ("([0-9.]+) ?[dD]", "([0-9.]+) ?[hH]", "([0-9.]+) ?[mM]", "([0-9.]+) ?[sS]"),
)
# One letter after a number may as well mean metres, millions or a decade.
_BARE_LETTER = re.compile(r"[0-9. ]+[dms]|P[0-9]+M", re.I)


def style_of(reader: Reader, name: str) -> TimeStyle | None:
    """One for the whole column: beside 1:02:03, 59:30 may be minutes or hours."""
    written = reader.written(name)
    if reader.values[name].column.kind != "text" or not spelling.have_digits(written):
        return None
    styles = [WITH_SECONDS, WITHOUT_SECONDS]
    if not all(map(_BARE_LETTER.fullmatch, written)):
        styles.append(WITH_UNITS)
    return next((s for s in styles if spelling.mostly(sum(map(s.fits, written)), written)), None)


def in_seconds(reader: Reader, name: str, style: TimeStyle) -> Expression:
    column, tokens = reader.values[name].column, reader.null(name)
    return lambda r: r.seconds(column, style, sorted(tokens), nulls.numbers(tokens))


def read_times(reader: Reader, name: str) -> Scale | None:
    if not (style := style_of(reader, name)):
        return None
    seconds = in_seconds(reader, name, style)
    return Scale(seconds, reader.survey.span(reader.values[name].column, seconds, True), timed=True)


def since_1970(reader: Reader, name: str, numbers: Scale) -> Scale | None:
    """The dates, if the numbers can be seconds, or thousandths of them and so on."""
    if numbers.timed or not (ticks := _ticks(reader, name)):
        return None
    zone = reader.survey.source.workspace.time_zone
    return reader.date_scale(name, lambda r: r.epoch_day(numbers.expression(r), ticks, zone), True)


def seems_since_1970(reader: Reader, name: str) -> bool:
    return not _TIME_WORDS.isdisjoint(words_of(name)[-2:]) and bool(_ticks(reader, name))


def _ticks(reader: Reader, name: str) -> int | None:
    usual = statistics.median(reader.listed_numbers(name) or [0])
    return next((ticks for ticks in _TICKS if _EPOCH[0] <= usual / ticks < _EPOCH[1]), None)
