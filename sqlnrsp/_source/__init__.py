"""Picks the reader for a source, or for a stored run's. Each is imported only when needed."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .._options import InputOptions
from .files import file_stem, is_sqlite, open_file, open_sqlite_table
from .protocol import COPIES, IN_MEMORY, UNNAMED, Column, Identity, Source
from .tables import RelationSource, open_in_catalog, open_on_connection

__all__ = [
    "COPIES",
    "IN_MEMORY",
    "UNNAMED",
    "Column",
    "Identity",
    "Source",
    "SqliteTable",
    "file_stem",
    "is_sqlite",
    "open_source",
    "reopen",
]


class SqliteTable(NamedTuple):
    """A source that names both its file and its table, and so needs no `db`."""

    path: Path
    name: str


def open_source(
    workspace: Workspace,
    source: Any,
    options: InputOptions,
    db: Path | None = None,
    connection: duckdb.DuckDBPyConnection | None = None,
    spark: str | None = None,
) -> Source:
    if type(source).__module__.startswith("pyspark."):
        from .spark import open_frame

        return open_frame(workspace, source)
    if isinstance(source, duckdb.DuckDBPyRelation):
        return RelationSource(workspace, source, Identity("relation", "frame", "relation"))
    if isinstance(source, SqliteTable):
        return open_sqlite_table(workspace, *source)
    if not isinstance(source, str | os.PathLike):
        from .frames import open_table

        return open_table(workspace, source)

    name = os.fspath(source)
    if spark is not None:
        from .spark import open_on_cluster

        is_path = not isinstance(source, str) or "/" in name or name.lower().endswith(".parquet")
        return open_on_cluster(workspace, spark, name, is_path)
    if isinstance(source, str):
        try:
            if connection is not None:
                return open_on_connection(workspace, connection, name)
            if db is not None:
                return _open_in_database(workspace, db, name)
        except InputError:
            if not (Path(name).suffix and Path(name).exists()):
                raise
    return open_file(workspace, Path(name), options)


def reopen(
    workspace: Workspace,
    stored: Identity,
    options: InputOptions,
    connection: duckdb.DuckDBPyConnection,
    catalog: str,
) -> Source | None:
    """A run's source, or None if it is out of reach. Its results are in that `catalog`."""
    if stored.kind not in ("table", "file") or stored.path == IN_MEMORY:
        return None
    if stored.kind == "file":
        return open_file(workspace, Path(stored.path).absolute(), options) if stored.path else None
    if stored.path:
        return _open_in_database(workspace, Path(stored.path), stored.name)
    if connection is workspace.connection:
        return open_in_catalog(workspace, catalog, stored.name)
    return open_on_connection(workspace, connection, stored.name)


def _open_in_database(workspace: Workspace, path: Path, name: str) -> Source:
    try:
        catalog = workspace.attach(path)
    except InputError:
        if not is_sqlite(path):
            raise
        return open_sqlite_table(workspace, path, name)
    return open_in_catalog(workspace, catalog, name)
