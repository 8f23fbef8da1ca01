"""Lays options over one another: the file's top, a table's section, and then the flags."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from .._options import texts

OUTCOMES = ("labels", "mean", "total", "successes")
_DENOMINATORS = {"per": "total", "trials": "successes"}
_WEIGHTS = ("weight", "sampling_weight")
BY_COLUMN = ("cuts", "order")

Options = dict[str, Any]


def over(lower: Mapping[str, Any], upper: Mapping[str, Any], used: Iterable[str] = ()) -> Options:
    """The upper ones win, and the lower ones give up whatever would contradict them.

    `used` names further columns that must not be left out.
    """
    kept = dict(lower)
    if any(name in upper for name in OUTCOMES):
        idle = [name for name, outcome in _DENOMINATORS.items() if outcome not in upper]
        for name in (*OUTCOMES, *idle):
            kept.pop(name, None)
    if any(upper.get(name) for name in (*_WEIGHTS, "trials")):
        for name in _WEIGHTS:
            kept.pop(name, None)
    outcomes, excluded = _outcome_columns(upper), columns(upper.get("exclude"))
    named = (
        columns(upper.get("attributes"))
        | columns(upper.get("keys"))
        | columns([part for one in used for part in (one, *one.split("*"))])
    )
    shaped = {_fold(name) for option in BY_COLUMN for name in by_column(upper.get(option))}
    _remove(kept, "exclude", outcomes | named | shaped)
    for name in ("attributes", "keys"):
        _remove(kept, name, outcomes | excluded)
    # Of several outcomes, the one that is asked about becomes an attribute.
    for name in ("labels", "mean"):
        if len(texts(kept.get(name))) > 1:
            _remove(kept, name, named | excluded)
    merged = kept | dict(upper)
    for name in (name for name in BY_COLUMN if name in kept):
        own = {
            column: item
            for column, item in by_column(kept[name]).items()
            if _fold(column) not in shaped and _is_attribute(column, upper)
        }
        merged[name] = [*own.values(), *texts(upper.get(name))]
    return merged


def pinned(options: Mapping[str, Any], cuts: Mapping[str, str]) -> Options:
    """With these cuts too, but for columns that have since been given another use."""
    ordered, keys = columns(list(by_column(options.get("order")))), columns(options.get("keys"))
    fitting = [
        item
        for column, item in cuts.items()
        if _is_attribute(column, options)
        and _fold(column) not in ordered
        and (_fold(column) not in keys or item[-1:].isalpha())  # dates are keys and periods at once
    ]
    return over(options, {"cuts": fitting})


def without(options: Mapping[str, Any], names: Iterable[str], keys: Iterable[str]) -> Options:
    """With no mention of these columns under those keys."""
    rest, unwanted = dict(options), set(map(_fold, names))
    for name in (name for name in keys if name in rest):
        if name in BY_COLUMN:
            items = by_column(rest[name]).items()
            rest[name] = [item for column, item in items if _fold(column) not in unwanted]
        else:
            _remove(rest, name, unwanted)
    return rest


def _is_attribute(column: str, options: Mapping[str, Any]) -> bool:
    """As far as these options tell."""
    name, chosen = _fold(column), columns(options.get("attributes"))
    if chosen:
        return name in chosen
    return name not in _outcome_columns(options) | columns(options.get("exclude"))


def by_column(items: Any) -> dict[str, str]:
    """The items of `cuts` or `order`, each as COL=VALUES."""
    if isinstance(items, Mapping):
        return dict(zip(map(str, items), texts(items), strict=True))
    return {item.partition("=")[0]: item for item in texts(items)}


def columns(items: Any) -> set[str]:
    """Folded names. Without the table at hand, a comma may or may not part two of them."""
    return {_fold(name) for item in texts(items) for name in (item, *item.split(","))}


def _outcome_columns(options: Mapping[str, Any]) -> set[str]:
    labels = texts(options.get("labels"))
    found = {_fold(name) for item in labels for name in (item, re.split("[=<>]", item)[0])}
    for name in (*OUTCOMES[1:], *_DENOMINATORS, *_WEIGHTS):
        found |= columns(options.get(name))
    return found


def _remove(options: Options, name: str, unwanted: set[str]) -> None:
    if unwanted & columns(options.get(name)):
        whole = (item for item in texts(options[name]) if _fold(item) not in unwanted)
        parts = (
            [part for part in item.split(",") if _fold(part) not in unwanted] for item in whole
        )
        options[name] = [",".join(rest) for rest in parts if rest]


def _fold(name: str) -> str:
    return name.strip().casefold()
