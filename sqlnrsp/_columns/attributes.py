"""Decides whether a column is an attribute, and how its values become categories."""

import re
from dataclasses import dataclass

from .._engine.errors import InputError, LimitError
from .._engine.workspace import log
from . import binning, spelling
from .reader import Place, Reader, Scale
from .survey import SAMPLE_VALUES, Expression

MOST_UNBINNED = 20
MOST_CATEGORIES = 100
MOST_NAMED_CATEGORIES = 100_000
_TOTAL = re.compile(r"\b(sub)?totals?\b|^\(?(all|overall)\)?$", re.I)
_ID_WORDS = {"id", "key", "rownames", "unnamed", "zip", "zipcode", "postcode", "code", "phone"}


@dataclass(frozen=True)
class Reading:
    """A column's expression as an attribute, or None where it is skipped, and why."""

    expression: Expression | None
    reason: str
    place: Place | None = None  # given where the values have an order
    binned: bool = False


def read_attribute(reader: Reader, name: str, named: bool, cut: str | None) -> Reading:
    """`named` columns are always used. `cut` is the column's --cut value."""
    values = reader.values[name]
    if cut != "none" and (binned := _read_scale(reader, name, named, cut)):
        return binned
    if (named or cut) and not values.whole:
        reader.values |= reader.survey.values([name], MOST_NAMED_CATEGORIES)
        if not reader.values[name].whole:
            raise LimitError(
                f"Column {name!r} has over {MOST_NAMED_CATEGORIES:,} values, too many for an "
                "attribute. Leave it out, or group its values in a view."
            )

    categories = reader.categories(name)
    count, records = len(categories.records), sum(categories.records.values())
    if not (named or cut):
        if count == 0:
            return Reading(None, "no values")
        if count + (categories.has_missing and reader.survey.options.missing == "category") == 1:
            return Reading(None, "constant")
        if count == records > 4:
            return Reading(None, "a different value in every record, like an id")
        if count > MOST_CATEGORIES or (count > MOST_UNBINNED and 2 * count > records):
            many = f"{count:,}" if values.whole else f"{SAMPLE_VALUES:,} or more"
            return Reading(None, f"{many} different values, like an id or free text")
    reader.warn_of_case(name, categories)
    totals = [text for text in categories.records if _TOTAL.search(text)]
    if totals and (reader.survey.options.weight or reader.survey.options.trials):
        log.warning(
            f"Column {name!r} has the value {totals[0]!r}. If those rows add up others, their "
            "records count twice: leave them out with --where."
        )
    return Reading(
        categories.expression,
        f"{count:,} value{'s' * (count != 1)}",
        None if _is_named_like_id(name) else reader.number_place(name),
    )


def _read_scale(reader: Reader, name: str, named: bool, cut: str | None) -> Reading | None:
    values = reader.values[name]
    if (scale := reader.dates(name)) and _is_clean(name, scale, "dates", cut):
        if not (named or cut) and binning.months(scale) == 1:
            return Reading(None, "dates within one month; --cut can split them by day")
        binned = binning.periods(name, scale, cut)
        return Reading(binned.expression, binned.reason, binned.place)
    if cut is None and len(values.records) <= MOST_UNBINNED:
        return None
    if not (scale := reader.numbers(name)) or not _is_clean(name, scale, "numbers", cut):
        if cut:
            raise InputError(f"--cut needs numbers or dates, and column {name!r} has neither.")
        return None

    span = scale.span
    if cut:
        binned = binning.given_bins(name, scale, cut)
    elif span.distinct <= MOST_UNBINNED or (not span.fractional and _is_named_like_id(name)):
        return None
    elif values.unique and not span.fractional and not named and _is_dense(scale):
        return Reading(None, "a row number")
    else:
        binned = binning.quantile_bins(
            scale, reader.survey.quantiles(values.column, scale.expression)
        )
    return Reading(binned.expression, binned.reason, binned.place, binned=True)


def _is_named_like_id(name: str) -> bool:
    return not _ID_WORDS.isdisjoint(spelling.words(name)[-1:])


def _is_dense(scale: Scale) -> bool:
    return bool(scale.span.greatest - scale.span.least < 2 * scale.span.distinct)


def _is_clean(name: str, scale: Scale, what: str, cut: str | None) -> bool:
    if (stray := scale.span.stray) is not None:
        problem = f"Column {name!r} holds {what}, but also {stray!r}"
        cure = f"If that means missing, pass --null {stray!r}."
        if cut:
            raise InputError(f"{problem}. {cure}")
        log.warning(f"{problem}, so it is read as text. {cure}")
    return stray is None and scale.span.distinct > 0
