"""Parquet files that store one column in different types, read so that one value stays one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._engine.sql import identifier, literal, macros, render
from ..._engine.workspace import Workspace
from ..._engine.zones import UTC
from ..local import describing
from ..paths import unglobbed

_Path = tuple[str, ...]  # from a column to one of its fields, in lower case
_ZONED = {"TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS"}
_UNZONED = {"TIMESTAMP", "TIMESTAMP_NS", "TIMESTAMP_MS", "TIMESTAMP_S"}


@dataclass(frozen=True)
class Scan:
    """Files that can be read together."""

    files: list[Path]
    partition: tuple[str, ...]  # the columns that their folders give
    conversions: dict[str, str]  # by column

    def converted(self, rows: str) -> str:
        changed = ", ".join(f"{new} as {identifier(old)}" for old, new in self.conversions.items())
        return f"(select * replace ({changed}) from {rows})" if changed else rows


def read_parquet(named: str | list[str], partitioned: bool = False) -> str:
    options = "union_by_name = true" + ("" if partitioned else ", hive_partitioning = false")
    return f"read_parquet({literal(named)}, {options})"


def scans(
    workspace: Workspace,
    name: str,
    files: list[Path],
    partition: Callable[[Path], tuple[str, ...]] = lambda _: (),
    declared: Mapping[str, Any] | None = None,
) -> list[Scan]:
    """As few as can be. `declared` has the columns' DuckDB types, where a table states them."""
    if len(files) == 1 and workspace.time_zone == UTC and not declared:
        return [Scan(files, partition(files[0]), {})]
    with describing(name):
        rows = workspace.execute(render("source/layouts", files=list(map(unglobbed, files))))
        layout_of = {Path(file): layout for file, layout, _ in rows}
        examples = {layout: (file, legacy) for file, layout, legacy in rows}
        columns = {layout: _types(workspace, file) for layout, (file, _) in examples.items()}
    met: dict[_Path, set[str]] = defaultdict(set)
    for types in (*columns.values(), declared or {}):
        for path, kind in _leaves((), types):
            met[path].add(kind)
    if workspace.time_zone != UTC:
        # Spark's INT96 holds instants, which DuckDB reads as the time in UTC.
        for layout, (_, legacy) in examples.items():
            for path, kind in _leaves((), columns[layout]):
                met[path] |= _ZONED if kind in _UNZONED and path[-1] in legacy else set()
    conversions = {layout: _conversions(types, met) for layout, types in columns.items()}
    alike: dict[object, Scan] = {}
    for file in files:
        keys, own = partition(file), conversions[layout_of[file]]
        alike.setdefault((keys, *own.values()), Scan([], keys, own)).files.append(file)
    return list(alike.values())


def _types(workspace: Workspace, file: str) -> dict[str, Any]:
    rows = workspace.connection.sql(f"from {read_parquet(unglobbed(file))}")
    return dict(zip(rows.columns, rows.types, strict=True))


def _leaves(path: _Path, types: Mapping[str, Any]) -> Iterator[tuple[_Path, str]]:
    for name, kind in types.items():
        if kind.id == "struct":
            yield from _leaves((*path, name.lower()), dict(kind.children))
        else:
            yield (*path, name.lower()), str(kind)


def _conversions(types: Mapping[str, Any], met: Mapping[_Path, set[str]]) -> dict[str, str]:
    spell = macros("source/conversions")

    def convert(value: str, path: _Path, kind: Any) -> str:
        if kind.id == "struct":
            own = {name: f"{value}[{literal(name)}]" for name, _ in kind.children}
            new = {n: convert(own[n], (*path, n.lower()), inner) for n, inner in kind.children}
            return value if new == own else str(spell.struct(value, new))
        others, kind = met[path], str(kind)
        if kind in _UNZONED and others & _ZONED:
            return str(spell.from_utc(value))
        if kind in ("FLOAT", "DOUBLE") and {"FLOAT", "DOUBLE"} <= others:
            return str(spell.as_printed(value))
        typed = next((one for one in ("BOOLEAN", "DOUBLE", "FLOAT") if one in others), None)
        return str(spell.spelled_as(value, typed)) if kind == "VARCHAR" and typed else value

    values = {name: convert(identifier(name), (name.lower(),), types[name]) for name in types}
    return {name: value for name, value in values.items() if value != identifier(name)}
