"""A table or view of SQLite, streamed into a typed Parquet file in the workspace."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from .._engine.errors import InputError, ResourceError, listing
from .._engine.names import resolve_name
from .._engine.sql import identifier, literal, macros
from .._engine.workspace import Workspace, reason
from .files.text import unglobbed
from .given import Given
from .local import LocalSource, describe
from .paths import identify
from .protocol import Identity, Source

_COPY = "rows.parquet"
_CELLS_AT_ONCE = 1_000_000
# The bits that sql/source/sqlite.sql gives to what a column holds.
_TRUTH, _INTEGER, _REAL, _EMPTY, _TEXT, _BLOB = 1, 2, 4, 8, 16, 32
_ARROW = {
    "boolean": pa.int8(),
    "integer": pa.int64(),
    "real": pa.float64(),
    "text": pa.string(),
    "blob": pa.binary(),
}


def open_sqlite_table(workspace: Workspace, given: Given) -> Source:
    if given.vendor is not None:
        return _open_connection(workspace, given.source, given.table)
    return open_sqlite(workspace, given.path, identify(given.path), given.table)


def open_sqlite(workspace: Workspace, path: Path, file: Identity, table: str | None) -> Source:
    """Without a `table`, the file must hold just one."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            # One snapshot serves both passes, and views may call harmless functions only.
            database.execute("pragma trusted_schema = off")
            database.execute("begin")
            table = _find_table(database, table, file.name)
            types = _copy(database, table, Path(workspace.folder, _COPY))
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if "locked" in str(error):
            raise ResourceError(
                f"{file.name} is locked by another program. Close that program, or work on a copy."
            ) from None
        raise InputError(
            f"{file.name} cannot be read as SQLite: {reason(error)}. Check that it is whole."
        ) from None
    identity = replace(file, stem=table)
    if file.path and str(path.resolve()) == str(Path(file.path).resolve()):
        identity = Identity(table, "table", table, file.path)
    return _open_copy(workspace, identity, types)


def _open_connection(workspace: Workspace, connection: Any, table: str | None) -> Source:
    """On an ADBC connection. A savepoint gives one snapshot, in the user's transaction or none."""
    import adbc_driver_manager as adbc

    try:
        with connection.cursor() as cursor:
            cursor.execute("savepoint sqlnrsp")
            try:
                table = _find_table(cursor, table, "The database")
                types = _copy(cursor, table, Path(workspace.folder, _COPY))
            finally:
                cursor.execute("release sqlnrsp")
    except (adbc.Error, pa.ArrowException, UnicodeDecodeError) as error:
        raise InputError(
            f"The SQLite database cannot be read: {reason(error)}. Check that it is whole, "
            "and not locked."
        ) from None
    return _open_copy(workspace, Identity(table, "sqlite", table), types)


def _open_copy(workspace: Workspace, identity: Identity, types: dict[str, str | None]) -> Source:
    copy = Path(workspace.folder, _COPY)
    rows = f"read_parquet({literal(unglobbed(copy))}, hive_partitioning = false)"
    columns = ", ".join(
        f"{_typed(workspace, rows, f'c{i}', wanted)} as {identifier(name)}"
        for i, (name, wanted) in enumerate(types.items())
    )
    relation = f"(select {columns} from {rows})"
    source = LocalSource(
        workspace, identity, describe(workspace.execute, relation, identity.name), relation
    )
    source.stored = True
    return source


def _find_table(database: Any, wanted: str | None, file: str) -> str:
    query = "select name, type from sqlite_master where type in ('table', 'view') order by name"
    rows = database.execute(query).fetchall()
    found = {str(name): kind for name, kind in rows if not str(name).startswith("sqlite_")}
    if wanted is not None:
        plain = wanted if wanted in found else wanted.replace('"', "").removeprefix("main.")
        return resolve_name(plain, found, "table or view")
    if not found:
        raise InputError(f"{file} holds no table. Load some records first.")
    if len(found) > 1:
        raise InputError(f"{file} holds {listing(found)}. Pick one with --table NAME.")
    return next(iter(found))


def _copy(database: Any, table: str, target: Path) -> dict[str, str | None]:
    """Writes columns c0, c1 and so on. Gives each column's name, and a type to cast it to."""
    spell, source = macros("source/sqlite"), identifier(table)
    info = database.execute(f"pragma table_xinfo({source})").fetchall()
    declared = {name: str(kind).upper() for _, name, kind, *_, hidden in info if hidden != 1}
    names = [identifier(name) for name in declared]
    held = database.execute(f"select {', '.join(map(spell.held, names))} from {source}").fetchone()
    kinds = [_kind(int(bits), kind) for bits, kind in zip(held, declared.values(), strict=True)]
    schema = pa.schema((f"c{i}", _ARROW[kind]) for i, kind in enumerate(kinds))
    values = ", ".join(map(spell.value, names, kinds))
    # ADBC takes each column's type from the first rows, which may hold only NULL.
    examples = ", ".join(spell.value("0", kind) for kind in kinds)
    cursor = database.execute(f"select {examples} union all select {values} from {source}")
    cursor.fetchone()
    with parquet.ParquetWriter(target, schema) as writer:
        while rows := cursor.fetchmany(_CELLS_AT_ONCE // len(names)):
            writer.write_table(pa.table(list(zip(*rows, strict=True)), schema=schema))
    return {name: _cast(kind, declared[name]) for name, kind in zip(declared, kinds, strict=True)}


def _kind(held: int, declared: str) -> str:
    """The narrowest type for all of a column's values, whatever was declared."""
    if held & _BLOB:
        return "blob"
    if held & _TEXT or not held & (_TRUTH | _INTEGER | _REAL):
        return "text"
    if held & _REAL:
        return "real"
    return "boolean" if declared.startswith("BOOL") and not held & _INTEGER else "integer"


def _cast(kind: str, declared: str) -> str | None:
    """SQLite keeps truth values as integers, and dates as text."""
    if kind == "text" and declared.startswith(("DATE", "TIMESTAMP")):
        return "date" if declared == "DATE" else "timestamp"
    return "boolean" if kind == "boolean" else None


def _typed(workspace: Workspace, rows: str, column: str, wanted: str | None) -> str:
    if wanted is None:
        return column
    cast = f"try_cast({column} as {wanted})"
    # The cast would take 01/02/03 for the year 1.
    iso = "true" if wanted == "boolean" else f"regexp_matches({column}, '^[0-9]{{4}}-')"
    lost = f"{column} is not null and ({cast} is null or not {iso})"
    return column if workspace.execute(f"select 1 from {rows} where {lost} limit 1") else cast
