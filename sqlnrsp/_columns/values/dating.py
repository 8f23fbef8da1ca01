"""The ways in which a column of text may be read as dates, and the zones that its times name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from . import spelling
from .spelling import DATE_STYLES, DAY_FIRST, ISO, MONTH_FIRST, ZONED, DateStyle

_CLOCK = "[ T]([0-9]{1,2}):([0-9]{2})"
_TIME = f"(?i){_CLOCK}(?::[0-9]{{2}}(?:[.,][0-9]+)?)?(?: ?([ap])m)? ?"
_OFFSET = (
    f"{_TIME}(?:(?:(?:utc|gmt) ?)?([-+])([01]?[0-9])(?::?([0-5][0-9]))?|z|utc|gmt)"
    r"(?:(?: |\[).*)?$"
)
_HOURS = re.compile(r" ([0-9]{1,2}):[0-9]{2}(?: ?[ap]m)?-([0-9]{1,2})(?::[0-9]{2})?\b", re.I)
_ZONE_NAME = re.compile(r":[0-9.]+( ?[AP]M)? (?![AP]M$)([A-Z]{2,5}|[A-Z][a-z]+/[\w/-]+)$")


@dataclass(frozen=True)
class Dating:
    """How to read a column of dates. A typed column has no styles."""

    zone: str  # in which an instant gets its day
    missing: Sequence[str]
    styles: Sequence[DateStyle] = ()
    offsets: bool = False  # some times have an offset from UTC, in a spelling that no cast reads

    # It captures the hour, the minute, a or p, and the offset's sign, hours and minutes.
    offset: ClassVar[str] = _OFFSET

    @property
    def is_zoned(self) -> bool:
        return self.offsets or ZONED in self.styles


def datings(written: Sequence[str], zone: str, missing: Sequence[str]) -> list[Dating]:
    """None for text that is no dates, and two where the day or the month may come first."""
    if not spelling.have_digits(written, 3):
        return []
    candidates = (*DATE_STYLES, DAY_FIRST)
    if not spelling.may_be_mostly(lambda text: any(s.fits(text) for s in candidates), written):
        return []
    matched = [next((s for s in candidates if s.fits(text)), None) for text in written]
    if not spelling.mostly(len(written) - matched.count(None), written):
        return []
    others = [t for t, s in zip(written, matched, strict=True) if s is not ZONED and ":" in t]
    if offsets := _have_offsets(others):
        matched = [ISO if style is ZONED else style for style in matched]
    styles = [style for style in DATE_STYLES if style in matched]
    orders = [[DAY_FIRST], [MONTH_FIRST]] if DAY_FIRST in matched else [[]]
    return [Dating(zone, missing, [*styles, *order], offsets) for order in orders]


def shown_orders(written: Sequence[str]) -> set[str]:
    """The orders that a column of dates proves, by a day past the twelfth. Dots prove nothing."""
    found = [m for text in written if (m := re.match(DAY_FIRST.pattern, text))]
    if not spelling.mostly(len(found), written):
        return set()
    pairs = [(int(match[1]), int(match[2])) for match in found if "." not in match[0][:3]]
    return {"dmy" if a > b else "mdy" for a, b in pairs if min(a, b) <= 12 < max(a, b) <= 31}


def about_zone_names(name: str, written: Sequence[str]) -> str | None:
    """A warning, if a time names its zone, as PST, and gives no offset."""
    for text in written:
        if _ZONE_NAME.search(text) and not re.search(_OFFSET, text):
            return (
                f"Column {name!r} has times such as {text!r}, whose zone is a name. They are "
                "read as they are written. To have them converted, write an offset, as in -08:00."
            )
    return None


def _have_offsets(texts: Sequence[str]) -> bool:
    """10:00-11:00 looks like one, but is an hour's slot if nearly all such end after they start."""
    slots = (_HOURS.search(text) for text in texts)
    forward = sum(int(slot[1]) <= int(slot[2]) for slot in slots if slot)
    return any(re.search(_OFFSET, text) for text in texts) and not spelling.mostly(forward, texts)
