"""How people write numbers, dates, truth and missing values as text.

The patterns keep to the syntax that Python, DuckDB and Spark share.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import ClassVar

from ..._source.markers import MARKERS

TRUE_WORDS = frozenset({"1", "true", "yes", "y"})
FALSE_WORDS = frozenset({"0", "false", "no", "n"})

PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
INFINITIES = tuple(sign + word for sign in ("", "+", "-") for word in ("inf", "infinity"))
_DURATION = re.compile(
    r"(?:(-?[0-9]+) days? ?)?(?:(-?)([0-9]+):([0-9]{2})(?::([0-9]{2}(?:\.[0-9]+)?))?)?"
)
_CODE = re.compile(r"0[0-9]+|\+?[0-9]{16,}|[0-9]+[eE][0-9]+")
_SPACE = " \u00a0\u202f"
_CURRENCY_CODES = (
    "USD|EUR|GBP|JPY|CNY|RMB|INR|BRL|CAD|AUD|NZD|CHF|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|RUB|UAH|"
    "TRY|ILS|AED|SAR|QAR|KWD|EGP|ZAR|NGN|KES|GHS|MAD|MXN|ARS|CLP|COP|PEN|KRW|HKD|TWD|SGD|MYR|THB|"
    "IDR|PHP|VND|PKR|BDT|LKR|KZT"
)
_CURRENCY_WORD = f"(?:{_CURRENCY_CODES}|Rs[.]?|Rp|RM|kr[.]?|z\u0142|K\u010d|Ft)"
_SIGN = "(?:(?:US|CA|AU|NZ|HK|MX|NT|CN|JP|[ACRS])?[$¥]|[€£₹₩₽₺₪₫₱₦฿₴₡₸₵₼₾৳￥元円])"
# Without the space, CAD100 may be a product.
_BEFORE = f"(?:{_SIGN}|{_CURRENCY_WORD}[{_SPACE}]|Rs[.])[{_SPACE}]*"
_AFTER = f"[{_SPACE}]?(?:{_SIGN}|{_CURRENCY_WORD})"
_DASH = "[-\u2013\u2014]"
_ZERO = f"^({_BEFORE}{_DASH}|{_DASH}[{_SPACE}]*{_AFTER})$"  # as accountants write it
_POWERS = {"[kK]": 3, "[mM]": 6, "(?:B|bn)": 9}
_POWER = f"(?:{'|'.join(_POWERS)})"
ALL_BUT_UNIT = f"[0-9]([eE][-+0-9]|{_POWER}[)]?$)|[-+()\u2212.,'0-9{_SPACE}]"


@dataclass(frozen=True)
class NumberStyle:
    decimal: str
    grouping: str

    zero: ClassVar[str] = _ZERO
    # The endings that multiply an amount of money, as in $1.8K, with their powers of ten.
    abbreviated: ClassVar[str] = f"[0-9]{_POWER}[)]?$"
    powers: ClassVar[dict[str, int]] = {f"{end}[)]?$": power for end, power in _POWERS.items()}

    @cached_property
    def _digits(self) -> str:
        whole = (
            f"([1-9][0-9]{{0,2}}([{self.grouping}'{_SPACE}][0-9]{{3}})+|[0-9]+"
            f"|[1-9][0-9]?([{self.grouping}][0-9]{{2}})+[{self.grouping}][0-9]{{3}})"  # 1,23,456
        )
        return f"({whole}([{self.decimal}][0-9]+)?|[{self.decimal}][0-9]+)"

    @cached_property
    def pattern(self) -> str:
        digits = self._digits
        ending = f"([eE][-+]?[0-9]{{1,3}})?({_AFTER}|[{_SPACE}]?%)?"
        return f"^[-+(\u2212]?({_BEFORE}[-(]?{digits}({_POWER}|{ending})|{digits}{ending})[)]?$"

    @property
    def ornaments(self) -> str:
        """What adds nothing to the value. A currency's name may hold an E or a point."""
        return f"[A-Z]{{3}}|(Rs|kr)[.]|[^0-9eE(\u2212{self.decimal}-]"

    def fits(self, text: str) -> bool:
        if not text.strip("0123456789.,"):  # compiling the whole pattern is 1% of a run on Adult
            return re.fullmatch(self._digits, text) is not None
        return re.match(self.pattern, text) is not None or is_zero_dash(text)

    def value(self, text: str) -> Decimal:
        if is_zero_dash(text):
            return Decimal(0)
        bare = re.sub(self.ornaments, "", text).translate(str.maketrans(",(\u2212", ".--"))
        if re.search(self.abbreviated, text):
            bare += next(f"e{power}" for end, power in self.powers.items() if re.search(end, text))
        return Decimal(bare.replace("--", "-"))


POINT, COMMA = NumberStyle(".", ","), NumberStyle(",", ".")


@dataclass(frozen=True)
class DateStyle:
    pattern: str
    order: str  # of the three groups; M is a month's name. A zoned time is read whole

    def fits(self, text: str) -> bool:
        return re.match(self.pattern, text) is not None


_WEEKDAY = "(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_TIME = "(?:(?:[ T]|, )[0-9]{1,2}:[0-9]{2}.*)?$"
_MONTH_NAMES = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTH = f"({_MONTH_NAMES})[a-z]*[.]?"
_DAY = "([0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = "([0-9]{4}|[0-9]{2})"
ZONED = DateStyle(
    "^[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9:.]{8,}( ?[-+][0-9]{2}(:?[0-9]{2})?|Z)$", "zoned"
)
ISO = DateStyle("^([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})" + _TIME, "ymd")
DATE_STYLES = (
    ZONED,
    ISO,
    DateStyle("^((?:19|20)[0-9]{2})(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])$", "ymd"),
    DateStyle(f"{_WEEKDAY}{_DAY}[.]?[- /]{_MONTH},?[- /]{_YEAR}{_TIME}", "dMy"),
    DateStyle(f"{_WEEKDAY}{_MONTH}[- ]{_DAY},?[- ]{_YEAR}{_TIME}", "Mdy"),
    DateStyle(f"(?i)^([0-9]{{2}})({_MONTH_NAMES}){_YEAR}{_TIME}", "dMy"),
)
_EITHER_WAY = f"^([0-9]{{1,2}})[-/.]([0-9]{{1,2}})[-/.]{_YEAR}{_TIME}"
DAY_FIRST, MONTH_FIRST = DateStyle(_EITHER_WAY, "dmy"), DateStyle(_EITHER_WAY, "mdy")


def is_code(text: str) -> bool:
    """Digits that would lose something as a number: 007, 12E3, a long account number."""
    return _CODE.fullmatch(text) is not None


def is_zero_dash(text: str) -> bool:
    # Most text is spared compiling the pattern.
    return text.strip("-\u2013\u2014") != text and re.match(_ZERO, text) is not None


def unit(text: str) -> str:
    """The sign of a number's currency, or %, or nothing."""
    return re.sub(ALL_BUT_UNIT, "", text)


def number_text(number: Decimal | float) -> str:
    """The shortest plain spelling: 1 for 1.0."""
    text = format(Decimal(str(number)), "f")
    return text.rstrip("0").removesuffix(".") if "." in text else text


def seconds(text: str) -> float | None:
    """Those of a duration or a time of day, as 2 days 01:30:00 or 1:30."""
    if not text or not (match := _DURATION.fullmatch(text)):
        return None
    days, sign, *clock = match.groups("")
    within = sum(float(part or 0) * unit for part, unit in zip(clock, (3600, 60, 1), strict=True))
    return 86400 * int(days or 0) + (-within if sign else within)


def truth(text: str) -> bool | None:
    word = re.sub(r"^([01])[.,]0+$", r"\1", text.strip().casefold())
    return True if word in TRUE_WORDS else False if word in FALSE_WORDS else None


def is_marker(text: str) -> bool:
    return text.strip().casefold() in MARKERS


def mostly(fitting: int, values: Collection[str]) -> bool:
    return fitting > 0 and fitting >= 0.9 * len(values)


def have_digits(values: Collection[str], least: int = 1) -> bool:
    """A quick look that spares most text columns the patterns."""
    return mostly(sum(sum(map(str.isdigit, text)) >= least for text in values), values)


def may_be_mostly(fits: Callable[[str], object], values: Sequence[str]) -> bool:
    """False if a fifth of them fail at once, which spares most of the work on the rest."""
    some = values[: len(values) // 5 + 1]
    return any(map(fits, some))
