"""Finds the label columns, and turns each into one or more 0/1 labels."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from .._engine.errors import InputError, listing, unknown
from .._engine.names import find_name
from .._engine.workspace import log
from . import spelling
from .attributes import MOST_UNBINNED
from .reader import Categories, Reader
from .survey import Expression

MAX_LABELS = 64
_FEW = 3
_MOST_INFERRED_CLASSES = 10
# These name an outcome whatever its values are.
_OUTCOME_NAMES = {"label", "target", "outcome", "y", "response", "result"}
# These name one where it has two values. Among two values, they also pick the positive one.
_EVENT_WORDS = {"accepted", "admit", "admitted", "approved", "attrition", "bought", "churn"}
_EVENT_WORDS |= {"churned", "click", "clicked", "conversion", "converted", "dead", "death", "died"}
_EVENT_WORDS |= {"default", "defaulted", "fraud", "hired", "pass", "passed", "purchased"}
_EVENT_WORDS |= {"readmitted", "recovered", "retained", "success", "survived", "won"}
_POSITIVE_WORDS = _EVENT_WORDS | {"positive", "t", "good", "alive", "win"}
# These name one only where nothing else does.
_CLASS_NAMES = {"class", "status"}


@dataclass(frozen=True)
class Label:
    name: str
    column: str
    expression: Expression
    reason: str


def infer_label_columns(reader: Reader, names: Sequence[str], named: int) -> list[tuple[str, str]]:
    """The columns to take as labels, each with the reason. `named` counts --attributes."""
    spare = len(names) + named - 2
    small = [n for n in names if len(reader.values[n].records) <= 2 * _MOST_INFERRED_CLASSES]
    classes = {name: _classes(reader, name).records for name in small}
    truths = {name: {spelling.truth(value) for value in classes[name]} for name in small}
    boolean = [name for name in small if truths[name] == {True, False}]
    binary = [name for name in small if name in boolean or len(classes[name]) == 2]
    usable = [name for name in small if 2 <= len(classes[name]) <= _MOST_INFERRED_CLASSES]

    def called(name: str, wanted: set[str]) -> bool:
        words = spelling.words(name)
        return len(words) == 1 and words[0] in wanted

    outcomes = [name for name in usable if called(name, _OUTCOME_NAMES)] or [
        name
        for name in binary
        if (_EVENT_WORDS | _OUTCOME_NAMES).intersection(spelling.words(name))
    ]
    last_resort = [name for name in usable if called(name, _CLASS_NAMES)]
    if 0 < len(outcomes) <= max(spare, 1):
        return [(name, "named like an outcome") for name in outcomes]
    if 0 < len(boolean) <= min(_FEW, max(spare, 1)):
        return [(name, "boolean-like") for name in boolean]
    if not boolean and len(last_resort) == 1:
        return [(last_resort[0], "named like an outcome")]

    constant = [name for name in small if len(classes[name]) == 1]
    for name in constant if not (outcomes or boolean) else ():
        if None not in truths[name] or called(name, _OUTCOME_NAMES):
            raise _constant(reader, name)

    candidates = outcomes or binary or usable
    if not candidates:
        raise InputError(
            f"No column {'outside --attributes ' * bool(named)}looks like a label, "
            "which is an outcome with two or a few values. "
            "Name one with --label COLUMN, or with --label COLUMN=VALUE."
        )
    raise InputError(
        f"It is not clear which column is the label. Candidates: {listing(candidates, 30)}. "
        f"Name one, as in:\n  {reader.survey.source.identity.command(candidates[0])}"
    )


def read_labels(reader: Reader, name: str, value: str | None, why: str) -> list[Label]:
    classes = _classes(reader, name)
    found = sorted(classes.records)
    if markers := _markers(reader, name):
        log.warning(f"In label {name!r}, {listing(sorted(markers))} is read as missing.")
    if len(found) < 2:
        raise _constant(reader, name)

    def label(positives: list[str], shown: str | None) -> Label:
        return Label(
            name if shown is None else f"{name}={shown}",
            name,
            lambda r: r.indicator(classes.expression(r), positives),
            f"{why}; positive is {listing(positives)}",
        )

    wanted = True if value is None else spelling.truth(value)
    if wanted is not None and {spelling.truth(text) for text in found} == {True, False}:
        positives = [text for text in found if spelling.truth(text) is wanted]
        return [label(positives, None if wanted else positives[0])]
    reader.warn_of_case(name, classes)
    if value is not None:
        positive = _find_value(value, found, name)
        return [label([positive], positive)]
    if len(found) == 2:
        positive = min(found, key=lambda text: _positive_order(text, classes))
        return [label([positive], positive)]
    _refuse_if_continuous(reader, name, found)
    if marker := next(filter(spelling.is_marker, found), None):
        log.warning(f"Label {name!r} has the class {marker!r}. If that means missing, pass --null.")
    return [label([text], text) for text in found]


def _constant(reader: Reader, name: str) -> InputError:
    classes = _classes(reader, name)
    held = f"only the value {listing(classes.records)}" if classes.records else "no values"
    cure = "If its gaps mean no, fill them in. Else choose" if classes.has_missing else "Choose"
    return InputError(f"Label {name!r} is constant: it has {held}. {cure} another --label.")


def _markers(reader: Reader, name: str) -> frozenset[str]:
    """Among truth values, NA and the like are missing, not a third class."""
    texts = reader.categories(name).records
    markers = frozenset(filter(spelling.is_marker, texts))
    truths = {spelling.truth(text) for text in texts if text not in markers}
    return markers if truths == {True, False} else frozenset()


def _classes(reader: Reader, name: str) -> Categories:
    return reader.categories(name, _markers(reader, name))


def _find_value(value: str, found: list[str], column: str) -> str:
    is_number = spelling.PLAIN_NUMBER.fullmatch(value.strip())
    for text in (value, spelling.number_text(float(value)) if is_number else value):
        if (match := find_name(text, found)) is not None:
            return match
    raise unknown(f"value in label {column!r} spelled", value, found)


def _positive_order(text: str, classes: Categories) -> tuple[bool, int, str]:
    """A word for success leads. Else the rarer value does, as events tend to be rare."""
    positive = text.strip().casefold() in _POSITIVE_WORDS or spelling.truth(text)
    return not positive, classes.records[text], text


def _refuse_if_continuous(reader: Reader, name: str, found: list[str]) -> None:
    numbers = reader.numbers(name)
    if numbers and (numbers.span.fractional or len(found) > MOST_UNBINNED):
        raise InputError(
            f"Label {name!r} is continuous, and a label must be yes or no. Make a column that "
            f"compares it with a threshold, in a view or in the file, and name that."
        )
    if len(found) > MAX_LABELS:
        raise InputError(
            f"Label {name!r} has more than {MAX_LABELS} classes. "
            f"Pick the positive one with --label {shlex.quote(f'{name}={found[0]}')}."
        )
