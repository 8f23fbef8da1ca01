"""JSON Lines. Values keep the spelling that they have in the file."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..._engine.errors import InputError, LimitError
from ..._engine.workspace import Workspace
from ..protocol import Column, Identity, Source, check_unique
from .decoding import LONGEST_LINE, File, too_long
from .grid import MOST_COLUMNS, too_wide
from .text import TextSource

LONGEST_ARRAY = 1 << 28
_LAYOUT = (
    "It needs one object for each record, on a line of its own or in one array. "
    "In pandas, write it with to_json(orient='records')."
)
_SPACE = re.compile(r"\s*")


class _Object(list[tuple[str, Any]]):
    """An object's pairs, with any repeated key still in them."""


_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Object
)


def open_json_lines(
    workspace: Workspace, identity: Identity, file: File, encoding: str | None
) -> Source:
    name = identity.name
    positions: dict[str, int] = {}
    nested: set[str] = set()
    is_array = file.start.startswith("[")
    longest = LONGEST_ARRAY if is_array else LONGEST_LINE
    lines = file.lines(file.encoding(encoding, longest), longest)
    count = 0

    def records() -> Iterator[list[str]]:
        nonlocal count
        for place, pairs in _items(lines, name) if is_array else _objects(lines):
            if not isinstance(pairs, _Object):
                cure = "Mend or delete it." if count else _LAYOUT
                raise InputError(f"{name}: {place} is not a JSON object. {cure}")
            count += 1
            cells = {}
            for key, value in pairs:
                column = _column_name(key)
                if isinstance(value, list):
                    nested.add(column)
                cells[positions.setdefault(column, len(positions))] = _text(value)
            if len(positions) > MOST_COLUMNS:
                raise too_wide(name, place)
            if len(cells) < len(pairs):
                check_unique([_column_name(key) for key, _ in pairs], f"{name} ({place})")
            if any(cells.values()):
                yield [cells.get(position, "") for position in range(len(positions))]

    source = TextSource(workspace, identity)
    try:
        source.write(records())
    except RecursionError:
        raise LimitError(
            f"{name}: record {max(count, 1)} or the next is nested hundreds of levels deep. "
            "Flatten that value, or leave it out."
        ) from None
    if not positions:
        raise InputError(f"{name} is empty. It needs one JSON object on each line.")
    if count == 1 and nested:
        raise InputError(f"{name} is one JSON object that holds the whole table. {_LAYOUT}")
    check_unique(list(positions), name)
    # A key first met late in the file is missing from the rows written before it.
    source.adopt([Column(n, "nested" if n in nested else "text") for n in positions], padded=True)
    return source


def _objects(lines: Iterator[str]) -> Iterator[tuple[str, object]]:
    for number, line in enumerate(lines, 1):
        if text := line.strip():
            try:
                value = _DECODER.decode(text)
            except ValueError:
                value = None
            yield f"line {number}", value


def _items(lines: Iterator[str], name: str) -> Iterator[tuple[str, object]]:
    """Decoded one at a time, since objects take many times the room of their text."""
    parts, size = [], 0
    for line in lines:
        parts.append(line)
        if (size := size + len(line)) > LONGEST_ARRAY:
            raise too_long(name, "its JSON array", LONGEST_ARRAY)
    text = "".join(parts).strip()
    parts.clear()

    def past_space(at: int) -> int:
        return next(_SPACE.finditer(text, at)).end()

    at, number = past_space(1), 0
    more = not text.startswith("]", at)
    while more:
        number += 1
        try:
            value, at = _DECODER.raw_decode(text, at)
        except ValueError:
            value = None
        yield f"item {number}", value
        at = past_space(at)
        if more := text.startswith(",", at):
            at = past_space(at + 1)
    if text[at:] != "]":
        raise InputError(f"{name}: its JSON array breaks off after item {number}. {_LAYOUT}")


def _column_name(key: str) -> str:
    if not key.isprintable():  # an escape can spell what no name in DuckDB may hold
        key = key.replace("\0", " ").encode(errors="replace").decode()
    return key.strip() or "unnamed"


def _text(value: object) -> str:
    if value is None:
        return ""
    return value.strip() if isinstance(value, str) else json.dumps(value)
