"""JSON Lines. Values keep the spelling that they have in the file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._engine.errors import InputError
from ..._engine.workspace import Workspace
from ..protocol import Identity, Source, check_unique
from . import decoding, grid
from .delimited import TextSource


class _Object(list[tuple[str, Any]]):
    """An object's pairs, with any repeated key still in them."""


def open_json_lines(
    workspace: Workspace, identity: Identity, path: Path, encoding: str | None
) -> Source:
    positions: dict[str, int] = {}
    nested: set[str] = set()

    def records() -> Iterator[list[str]]:
        for place, pairs in _parse(decoding.read_lines(path, encoding)):
            if not isinstance(pairs, _Object):
                raise InputError(
                    f"{identity.name}: {place} is not a JSON object. "
                    "JSON Lines has one whole object on each line; mend or delete this one."
                )
            cells = {}
            for key, value in pairs:
                name = key.strip() or "unnamed"
                if isinstance(value, list):
                    nested.add(name)
                cells[positions.setdefault(name, len(positions))] = _text(value)
            if len(cells) < len(pairs):
                check_unique([key.strip() for key, _ in pairs], f"{identity.name} ({place})")
            if any(cells.values()):
                yield [cells.get(position, "") for position in range(len(positions))]

    source = TextSource(workspace, identity)
    grid.write_plain(records(), source.clean_file)
    if not positions:
        raise InputError(f"{identity.name} is empty. It needs one JSON object on each line.")
    check_unique(list(positions), identity.name)
    # A key first met late in the file is missing from the rows written before it.
    source.adopt(list(positions), nested, padded=True)
    return source


def _parse(lines: Iterator[str]) -> Iterator[tuple[str, object]]:
    """Each value with its place: one a line, or the items of a file that is one array."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Object
    )
    for number, line in enumerate(lines, 1):
        is_array = number == 1 and line.lstrip().startswith("[")
        if not (text := (line + "".join(lines) if is_array else line).strip()):
            continue
        try:
            value = decoder.decode(text)
        except (ValueError, RecursionError):
            value = None
        if is_array and value is not None:
            yield from ((f"item {i}", item) for i, item in enumerate(value, 1))
        else:
            yield f"line {number}", value


def _text(value: object) -> str:
    if value is None:
        return ""
    return value.strip() if isinstance(value, str) else json.dumps(value)
