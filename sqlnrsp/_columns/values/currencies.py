"""Notices numbers that are written in different units: two currencies, or 0.6 beside 60%."""

from collections.abc import Iterable

from ..._engine.errors import listing
from ..._engine.workspace import log
from . import spelling
from .reader import Reader

# Signs, with the codes that each may stand for.
_SIGNS = {
    "$": "USD US$ CAD CA$ C$ AUD AU$ A$ NZD NZ$ SGD S$ HKD HK$ MXN MX$",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY RMB CN¥ JP¥",
    "₹": "INR Rs",
    "R$": "BRL",
    "US$": "USD",
}


def warn_of_currencies(reader: Reader, name: str, seen: Iterable[str | None] = ()) -> None:
    """`seen` has units from beyond the commonest values. A bare number's is empty."""
    if reader.values[name].column.kind != "text" or not (style := reader.ornate_style(name)):
        return
    texts = (text for text in reader.written(name) if style.fits(text) and style.value(text))
    units = set(map(spelling.unit, texts))
    units.update(unit for unit in seen if unit is not None)
    if {"%", ""} <= units:
        log.warning(
            f"Only some numbers in {name!r} have %, so 60% is read as 60, but 0.6 as 0.6. "
            "If the others are fractions, write them all one way."
        )
    units -= {"", *(sign for sign in _SIGNS if units.intersection(_SIGNS[sign].split()))}
    if len(units) > 1:
        log.warning(
            f"Column {name!r} mixes {listing(sorted(units))}, and its numbers are read as if they "
            "had one unit. Convert them to one first."
        )
