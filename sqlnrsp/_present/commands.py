"""The `compare` or `rank` to paste for one of a run's comparisons."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._engine.shell import before, command
from .._options import READING
from .._store.records import Setting
from .spelled import spell


class Asked(NamedTuple):
    label: str
    sides: Sequence[str]  # the attribute, and any of its values
    adjust: Sequence[str] = ()
    by: str | None = None
    verb: str = "compare"


def compare(
    setting: Setting, source: Sequence[object] | None, given: Mapping[str, Any], asked: Asked
) -> str:
    """`source` has the words that name it for `run`, and `given` the run's options.

    With no such words, this is a call in Python.
    """
    options = {option.name: given.get(option.name) for option in READING}
    if len(setting.labels) > 1:
        options |= _only(setting, asked.label, bool(given.get("successes")))
    own = {"adjust": ",".join(asked.adjust), "by": asked.by}
    if source is None:
        keywords = {name: value for name, value in options.items() if spell({name: value})}
        keywords |= {name: value for name, value in own.items() if value}
        arguments = [*map(repr, asked.sides), *(f"{k}={v!r}" for k, v in keywords.items())]
        return f"sqlnrsp.{asked.verb}(source, {', '.join(arguments)})"
    place = source if not source or str(source[0]).startswith("--") else ["--from", *source]
    flags = [word for name, value in own.items() if value for word in (f"--{name}", value)]
    return command(asked.verb, *before(asked.sides, [*flags, *place, *spell(options)]))


def compare_stored(setting: Setting, db: object, asked: Asked) -> str:
    """For stored results, which are in the file `db`."""
    return compare(setting, _source(setting, db), json.loads(setting.input_options), asked)


def _only(setting: Setting, label: str, by_trials: bool) -> dict[str, Any]:
    """The options that name just this one of the outcomes."""
    by_kind = {"rate": "successes" if by_trials else "labels", "mean": "mean", "ratio": "total"}
    none: dict[str, Any] = dict.fromkeys(("labels", "successes", "mean", "total"))
    return none | {by_kind[setting.outcomes[label].kind]: [label]}


def _source(setting: Setting, db: object) -> list[object] | None:
    from .._source import IN_MEMORY, Identity  # late, since `--help` does without DuckDB
    from .._source.registry import SOURCES

    name, path = setting.source, setting.source_path
    if setting.source_kind == "table" and path is None and db is not None:
        path = str(db)
    if path in (None, IN_MEMORY):
        return None
    kind = next((kind for kind in SOURCES if kind.name == setting.source_kind), None)
    if kind and kind.words:
        return kind.words(Identity(name, kind.name, "", path))
    return [name if str(Path(name).absolute()) == path else path]
