"""The `compare` to paste for a comparison of stored results."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._engine.shell import before, command
from .._options import READING
from .._source import IN_MEMORY, Identity
from .._source.registry import SOURCES
from .._store.records import Setting
from .flags import spell


def compare(
    setting: Setting,
    db: object,
    label: str | None,
    sides: Sequence[str],
    adjust: Sequence[str] = (),
) -> str:
    """`db` holds the results, and `sides` has the attribute and any of its values."""
    stored = json.loads(setting.input_options)
    options = {option.name: stored.get(option.name) for option in READING}
    if label is not None and len(setting.labels) > 1:
        options |= _only(setting, label, bool(stored.get("successes")))
    if (source := _source(setting, db)) is None:
        given = {
            one.name: options[one.name] for one in READING if spell({one.name: options[one.name]})
        }
        keywords = given | ({"adjust": list(adjust)} if adjust else {})
        arguments = [*map(repr, sides), *(f"{name}={value!r}" for name, value in keywords.items())]
        return f"sqlnrsp.compare(source, {', '.join(arguments)})"
    held = ["--adjust", ",".join(adjust)] if adjust else []
    return command("compare", *before(sides, [*source, *spell(options), *held]))


def _only(setting: Setting, label: str, by_trials: bool) -> dict[str, Any]:
    """The options that name just this one of the outcomes."""
    by_kind = {"rate": "successes" if by_trials else "labels", "mean": "mean", "ratio": "total"}
    none: dict[str, Any] = dict.fromkeys(("labels", "successes", "mean", "total"))
    return none | {by_kind[setting.outcomes[label].kind]: [label]}


def _source(setting: Setting, db: object) -> list[object] | None:
    """None for a source that no command can name."""
    name, path = setting.source, setting.source_path
    if setting.source_kind == "table" and path is None and db is not None:
        path = str(db)
    if path in (None, IN_MEMORY):
        return None
    kind = next((kind for kind in SOURCES if kind.name == setting.source_kind), None)
    if kind and kind.words:
        words = kind.words(Identity(name, kind.name, "", path))
    else:
        words = [name if str(Path(name).absolute()) == path else path]
    return words if str(words[0]).startswith("--") else ["--from", *words]
