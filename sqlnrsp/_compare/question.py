"""Reads the columns that a question needs: the outcome, the contrast, and those to hold."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

from .._columns.assign import check_limits, read_attributes
from .._columns.attributes import Reading
from .._columns.attributes.keys import DAY, FEWEST_UNITS, Key
from .._columns.attributes.reading import MOST_NAMED_CATEGORIES, read_attribute
from .._columns.named import Named
from .._columns.outcomes import find_outcomes
from .._columns.roles import Roles
from .._columns.values.coding import ByText
from .._columns.values.reader import Reader
from .._columns.values.survey import Survey
from .._engine.errors import InputError, listing
from .._engine.names import resolve_name, resolve_names
from .._engine.shell import quote
from .._options import InputOptions
from .._source import Source
from .compared import Compared, read_compared
from .figures import LeftOut

_ROWS_PER_BIN, _FEWEST_BINS, _MOST_BINS = 50, 4, 20


@dataclass(frozen=True)
class Question:
    attribute: str
    values: Sequence[str]
    adjust: Sequence[str] | None  # None for every column that raises no doubt
    by: str | None
    bins_given: bool


@dataclass(frozen=True)
class Design:
    roles: Roles  # its attributes are the compared one, the candidates and `by`
    attribute: str
    compared: Compared
    candidates: list[str]  # to hold
    chosen: bool  # the user named those, so none is doubted
    by: str | None
    units: list[Key]
    background: list[str]
    left_out: dict[str, LeftOut]  # the columns that are no candidates, and why


def read_design(source: Source, options: InputOptions, question: Question) -> Design:
    held = ",".join(question.adjust or ()).split(",")
    if {question.attribute, question.by, *held} & source.fields.keys():
        source.unfold()
    known = {name + DAY: name for name in source.columns} | {name: name for name in source.columns}
    attribute, by = resolve_name(question.attribute, source.columns), question.by
    by = None if by is None else resolve_name(by, known)
    adjust = None if question.adjust is None else _adjusted(question.adjust, known)
    asked = [*(adjust or ()), *([] if by is None else [by])]
    if attribute in asked:
        raise InputError(f"{attribute!r} is what is compared. Drop it from --adjust and --by.")
    columns = [attribute, *(known[name] for name in asked)]
    if nested := [name for name in columns if source.columns[name].kind == "nested"]:
        raise InputError(f"Column {nested[0]!r} holds nested or binary values. Name another.")

    found, reader, named = find_outcomes(source, options, also=columns)
    _check_outcome(found, columns)
    (label,) = found.labels
    compared = read_compared(reader, attribute, question.values, label, *named.shape(attribute))
    reader = Reader(_focused(found.survey, compared, question.bins_given), reader.values)
    roles = read_attributes(found, reader, named, also=columns)

    units = [k for k in roles.keys if k.values >= FEWEST_UNITS and k.name != attribute]
    candidates, left_out = _candidates(roles, attribute) if adjust is None else (adjust, {})
    readings = {attribute: compared.reading} | {
        name: _reading(roles, reader, named, name, known.get(name, name))
        for name in dict.fromkeys([*candidates, *asked])
    }
    roles, chosen = replace(roles, attributes=readings), adjust is not None
    check_limits(roles)
    return Design(
        roles, attribute, compared, candidates, chosen, by, units, named.background, left_out
    )


def _candidates(roles: Roles, attribute: str) -> tuple[list[str], dict[str, LeftOut]]:
    out = {
        n: LeftOut(code, why) for n, (role, why, code) in roles.notes.items() if role == "skipped"
    }
    too_many = [key.name for key in roles.keys if key.values > MOST_NAMED_CATEGORIES]
    out |= dict.fromkeys(too_many, LeftOut(None, "too many values to hold"))
    out.pop(attribute, None)
    return sorted({*roles.attributes, *(k.name for k in roles.keys)} - {attribute, *too_many}), out


def _adjusted(items: Sequence[str], known: dict[str, str]) -> list[str]:
    return [] if list(items) == ["none"] and "none" not in known else resolve_names(items, known)


def _check_outcome(roles: Roles, columns: list[str]) -> None:
    if taken := [
        name for name in columns if roles.notes.get(name, ("",))[0] in ("label", "weight")
    ]:
        raise InputError(
            f"Column {taken[0]!r} is the outcome or a weight, so it cannot also be compared or "
            "held. Name another column, or another outcome with --label or --mean."
        )
    if len(roles.labels) > 1:
        names = [label.outcome.name for label in roles.labels]
        first = roles.labels[0].outcome
        flag = "--total" if first.per else "--label" if first.yes_no else "--mean"
        flag = "--successes" if roles.survey.options.successes else flag
        raise InputError(
            f"compare answers for one outcome, and there are {len(names)}: {listing(names)}. "
            f"Name one, as in {flag} {quote(names[0])}"
        )


def _focused(survey: Survey, compared: Compared, bins_given: bool) -> Survey:
    """It looks at the compared rows alone, and bins numbers as finely as they allow."""
    value, focused = compared.reading.expression, copy(survey)
    assert value
    if not compared.is_everything:
        focused.restrict(lambda r: r.among(value(r), sorted(compared.x)))
    if not bins_given:
        focused.bins = min(_MOST_BINS, max(_FEWEST_BINS, compared.rows // _ROWS_PER_BIN))
    return focused


def _reading(roles: Roles, reader: Reader, named: Named, name: str, column: str) -> Reading:
    """A column that is asked for is used, even where a run would skip it."""
    if name in roles.attributes:
        return roles.attributes[name]
    key = next((key for key in roles.keys if key.name == name), None)
    if key and key.values <= MOST_NAMED_CATEGORIES:
        return Reading(key.expression, key.reason, coding=ByText(key.expression))
    by_day = name != column or roles.notes[column].code == "one_month"
    return read_attribute(reader, column, True, *(("day", None) if by_day else named.shape(column)))
