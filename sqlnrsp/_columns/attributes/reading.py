"""Decides whether a column is an attribute, and how its values become categories."""

import re
from dataclasses import replace

from ..._engine.errors import InputError, LimitError
from ..._engine.names import find_name, resolve_names, words_of
from ..._engine.shell import quote
from ..._engine.workspace import log
from .. import meaning
from ..values import nulls, spelling, times
from ..values.currencies import warn_of_currencies
from ..values.measures import read_measures
from ..values.placeholders import usual_dates, warn_of_codes
from ..values.reader import Categories, Place, Reader, Scale
from ..values.survey import SAMPLE_VALUES
from ..values.twins import warn_of_twins
from . import Reading, binning, order

MOST_UNBINNED = 20
MOST_CATEGORIES = 100
MOST_NAMED_CATEGORIES = 100_000
_TOTAL = re.compile(r"\b(sub)?totals?\b|^\(?(all|overall)\)?$", re.I)
_ID_WORDS = {"id", "key", "rownames", "unnamed", "zip", "zipcode", "postcode", "code", "phone"}
# What pandas and R call row names once they have become a column.
_ROW_NAMES = re.compile(
    r"unnamed: 0(\.[0-9]+)?|(__index_)?level_[0-9]+(__)?|row\.?names?|\.\.\.1", re.I
)
_PERIOD = re.compile(r"[0-9]{4}-?Q[1-4]|[0-9]{4}-(0[1-9]|1[0-2])|[-0-9]{10}/[-0-9]{10}")
# Among few numbers or truth values, these may still mean something: no dose, a minus.
_DOUBTFUL_MARKERS = {"none", "-", "--", "."}
_DUMPED_NULL = "\\N"  # as MySQL and Postgres write it


def read_attribute(
    reader: Reader, name: str, named: bool, cut: str | None, ordered: str | None = None
) -> Reading:
    """`named` columns are always used. `cut` and `ordered` are its values in --cut and --order."""
    values = reader.values[name]
    if not (named or cut) and _repeats_excluded(reader, name):
        return Reading(None, "a repeat of a name in --exclude")
    if not (named or cut) and _holds_row_names(reader, name):
        return Reading(None, "row names or an index")
    if cut != "none" and not ordered and (binned := _read_scale(reader, name, named, cut)):
        return binned
    if (named or cut) and not values.whole:
        reader.values |= reader.survey.values([name], MOST_NAMED_CATEGORIES)
        if not reader.values[name].whole:
            raise LimitError(
                f"Column {name!r} has over {MOST_NAMED_CATEGORIES:,} values, too many for an "
                "attribute. Leave it out, or group its values in a view."
            )

    categories = reader.categories(name, _markers_to_drop(reader, name))
    count, records = len(categories.records), sum(categories.records.values())
    if not (named or cut):
        if count == 0:
            return Reading(None, "no values", code="empty")
        if count + (categories.has_missing and reader.survey.options.missing == "category") == 1:
            return Reading(None, "constant", code="constant")
        if count == records > 4:
            return Reading(None, "a different value in every record, like an id", code="id")
        if _is_too_many(count, records):
            many = f"{count:,}" if values.whole else f"{SAMPLE_VALUES:,} or more"
            return Reading(
                None, f"{many} different values, like an id or free text", code="many_values"
            )
    warn_of_twins(name, categories.records)
    _warn_of_markers(reader, name, categories)
    totals = [text for text in categories.records if _TOTAL.search(text)]
    if totals and (reader.survey.options.weight or reader.survey.options.trials):
        log.warning(
            f"Column {name!r} has the value {totals[0]!r}. If those rows add up others, their "
            "records count twice: leave them out with --where."
        )
    reason = "1 value" if count == 1 else f"{count:,} values"
    place, likely = _place(reader, name, categories), None
    if ordered == order.CODES:
        place, reason = None, f"{reason}, which are codes"
    elif ordered:
        place, reason = order.given(name, ordered, categories.records), f"{reason}, in order"
    elif not is_named_like_id(name) and place is not str:
        likely = order.likely(name, categories.records, is_numbers=place is not None)
    if place and not ordered:
        warn_of_codes(reader, name)
        warn_of_currencies(reader, name)
    return Reading(categories.expression, reason, place, categories.coding, likely_order=likely)


def _place(reader: Reader, name: str, categories: Categories) -> Place | None:
    if is_named_like_id(name):
        return None
    if all(map(_PERIOD.fullmatch, categories.records)):
        return str
    return reader.number_place(name)


def _repeats_excluded(reader: Reader, name: str) -> bool:
    if (repeats := reader.values[name].column.repeats) is None:
        return False
    excluded = resolve_names(reader.survey.options.exclude, reader.survey.source.columns)
    return find_name(repeats, excluded) is not None


def _holds_row_names(reader: Reader, name: str) -> bool:
    """An index repeats where tables were stacked. One of dates or few labels is an attribute."""
    values, survey = reader.values[name], reader.survey
    by_name = values.column.unnamed or _ROW_NAMES.fullmatch(name)
    if not (by_name or name == "index") or not values.records or reader.dates(name):
        return False
    numbers = reader.numbers(name) if len(values.records) > MOST_UNBINNED else None
    if by_name and numbers:
        return True
    if not by_name and not all(map(str.isdecimal, values.records)):
        return False
    query = survey.query("columns/distinct_rows", column=values.column)
    return bool(survey.source.fetch(query)[0][0])


def _markers_to_drop(reader: Reader, name: str) -> frozenset[str]:
    """Among numbers or truth values NA can only mean missing. Kept, it is one category anyhow."""
    if reader.survey.options.missing != "drop":
        return frozenset()
    texts = reader.values[name].records
    markers = set(filter(spelling.is_marker, texts))
    truths = {spelling.truth(text) for text in texts if text not in markers}
    if not markers or not (truths == {True, False} or reader.number_place(name)):
        return frozenset()
    return frozenset(text for text in markers if text.strip().casefold() not in _DOUBTFUL_MARKERS)


def _warn_of_markers(reader: Reader, name: str, categories: Categories) -> None:
    """Only where taking the marker for a value changes the result, or it is hardly ever one."""
    matters = reader.survey.options.missing == "drop" or categories.has_missing
    markers = [
        text.strip()
        for text in sorted(categories.records)
        if text == _DUMPED_NULL
        or (matters and spelling.is_marker(text) and text.strip().casefold() != "none")
    ]
    if markers:
        log.warning(
            f"Column {name!r} has {_shown(markers[0])}, which is read as a value. "
            + nulls.cure(*markers)
        )


def _shown(text: str) -> str:
    """Quoted as it is written; repr would double a backslash."""
    return f"'{text}'" if text.isprintable() else repr(text)


def _read_dates(reader: Reader, name: str, scale: Scale, named: bool, cut: str | None) -> Reading:
    day = scale.expression
    if not (named or cut) and binning.months(scale) == 1:
        reason = "dates within one month; --cut can split them by day"
        return Reading(None, reason, code="one_month", day=day)
    usual = replace(scale, span=usual_dates(reader, name, scale))
    binned = binning.periods(name, usual if binning.months(usual) > 1 else scale, cut)
    return replace(binned, day=day)


def _is_too_many(count: int, records: int) -> bool:
    return count > MOST_CATEGORIES or (count > MOST_UNBINNED and 2 * count > records)


def _read_scale(reader: Reader, name: str, named: bool, cut: str | None) -> Reading | None:
    values = reader.values[name]
    if (scale := reader.dates(name)) and _is_clean(name, scale, "dates", cut):
        return _read_dates(reader, name, scale, named, cut)
    if cut is None and (len(values.records) <= MOST_UNBINNED or values.column.coded):
        return None
    scale = reader.numbers(name)
    # Times and measures in text that are few enough to be categories, as hours are, stay so.
    if not scale and (cut or _is_too_many(len(values.records), sum(values.records.values()))):
        scale = times.read_times(reader, name) or read_measures(reader, name)
    if not scale or not _is_clean(name, scale, "times" if scale.timed else "numbers", cut):
        if cut:
            raise InputError(f"--cut needs numbers or dates, and column {name!r} has neither.")
        return None
    if cut in binning.PERIODS and (dates := times.since_1970(reader, name, scale)):
        return _read_dates(reader, name, dates, named, cut)

    span = scale.span
    if cut:
        binned = binning.given_bins(name, scale, cut)
    elif span.distinct <= MOST_UNBINNED or (not span.fractional and is_named_like_id(name)):
        return None
    elif values.unique and not (span.fractional or named or scale.timed) and _is_dense(scale):
        return Reading(None, "a row number")
    else:
        binned = binning.quantile_bins(
            scale, reader.survey.quantiles(values.column, scale.expression)
        )
    if _DUMPED_NULL in values.records and _DUMPED_NULL not in reader.survey.options.null:
        log.warning(
            f"Among the numbers of {name!r}, {_DUMPED_NULL} is read as missing. "
            f"To read it so in every column, pass --null {quote(_DUMPED_NULL)}"
        )
    warn_of_codes(reader, name, scale.expression, (span.least, span.greatest))
    warn_of_currencies(reader, name)
    if not (cut or scale.timed) and times.seems_since_1970(reader, name):
        log.warning(
            f"Column {name!r} is read as numbers. If it counts the time since 1970, "
            f"pass --cut {quote(f'{name}=month')}"
        )
    is_whole = not (cut or span.fractional or scale.timed)
    likely = order.CODES if is_whole and meaning.is_nominal(name) else None
    return replace(binned, likely_order=likely, whole=is_whole)


def is_named_like_id(name: str) -> bool:
    return not _ID_WORDS.isdisjoint(words_of(name)[-1:])


def _is_dense(scale: Scale) -> bool:
    return bool(scale.span.greatest - scale.span.least < 2 * scale.span.distinct)


def _is_clean(name: str, scale: Scale, what: str, cut: str | None) -> bool:
    if (stray := scale.span.stray) is not None:
        problem = f"Column {name!r} holds {what}, but also {_shown(stray)}"
        cure = nulls.cure(stray)
        if cut:
            raise InputError(f"{problem}. {cure}")
        log.warning(f"{problem}, so it is read as text. {cure}")
    return stray is None and scale.span.distinct > 0
