"""JSON Lines. Values keep the spelling that they have in the file."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..._engine.errors import InputError, LimitError
from ..._engine.workspace import Workspace
from ..protocol import Column, Field, Identity, check_unique
from .decoding import LONGEST_LINE, File, too_long
from .grid import MOST_COLUMNS, too_wide
from .text import TextSource

LONGEST_ARRAY = 1 << 28
_MOST_FIELDS = 2000  # an object whose keys are ids has no end of them
_Path = tuple[str, ...]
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


class JsonSource(TextSource):
    def __init__(
        self, workspace: Workspace, identity: Identity, files: list[File], encoding: str | None
    ) -> None:
        super().__init__(workspace, identity)
        self._files = [(file, file.encoding(encoding, _longest(file))) for file in files]
        self._paths: dict[_Path, bool] = {}  # of the fields met, and whether one held a list
        self._read({})

    def find_fields(self) -> dict[str, Field]:
        names = {".".join(path).casefold(): path for path in reversed(self._paths)}
        parents = {path[:end] for path in self._paths for end in range(2, len(path))}
        return {
            name: Field(path, Column(name, "nested" if listed else "text"))
            for path, listed in self._paths.items()
            if names[(name := ".".join(path)).casefold()] == path and path not in parents
        }

    def unfold(self) -> bool:
        """Reads the files again, so that fields which stay folded cost no room."""
        if added := self.fields.keys() - self.columns.keys():
            self._read({field.path: name for name, field in self.fields.items()})
        return bool(added)

    def _added_fields(self) -> dict[str, _Path]:
        return {}  # they are in the clean file

    def _read(self, fields: dict[_Path, str]) -> None:
        name = self.identity.name
        positions: dict[str, int] = {}
        nested = {one for one in fields.values() if self.fields[one].column.kind == "nested"}
        count = 0

        def records(file: File, encoding: str) -> Iterator[list[str]]:
            nonlocal count
            lines = file.lines(encoding, longest := _longest(file))
            items = _items(lines, file.name) if longest == LONGEST_ARRAY else _objects(lines)
            for place, pairs in items:
                if not isinstance(pairs, _Object):
                    cure = "Mend or delete it." if count else _LAYOUT
                    raise InputError(f"{file.name}: {place} is not a JSON object. {cure}")
                count += 1
                cells, extra = {}, dict(file.partition)
                for key, value in pairs:
                    column = _column_name(key)
                    if isinstance(value, list):
                        nested.add(column)
                        leaves = self._leaves((column,), value)
                        extra |= {fields[at]: _text(leaf) for at, leaf in leaves if at in fields}
                    cells[positions.setdefault(column, len(positions))] = _text(value)
                if len(cells) < len(pairs):
                    check_unique([_column_name(key) for key, _ in pairs], f"{file.name} ({place})")
                filled = any(cells.values())
                for column, text in extra.items():
                    cells.setdefault(positions.setdefault(column, len(positions)), text)
                if len(positions) > MOST_COLUMNS:
                    raise too_wide(file.name, place)
                if filled:
                    yield [cells.get(position, "") for position in range(len(positions))]

        try:
            self.write(row for file, encoding in self._files for row in records(file, encoding))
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
        self.adopt([Column(n, "nested" if n in nested else "text") for n in positions], padded=True)

    def _leaves(self, path: _Path, value: object) -> Iterator[tuple[_Path, object]]:
        """The values within an object, at any depth. Notes their paths."""
        if isinstance(value, _Object):
            for key, inner in value:
                yield from self._leaves((*path, _column_name(key)), inner)
        elif path[1:] and (path in self._paths or len(self._paths) < _MOST_FIELDS):
            self._paths[path] = self._paths.get(path) or isinstance(value, list)
            yield path, value


def _longest(file: File) -> int:
    return LONGEST_ARRAY if file.start.startswith("[") else LONGEST_LINE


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
