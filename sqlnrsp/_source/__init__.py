"""Picks the reader for a source, or for a stored run's. Each is imported only when needed."""

import os
from pathlib import Path
from typing import Any

import duckdb

from .._engine.errors import InputError
from .._engine.files import is_sqlite
from .._engine.urls import POSTGRES, without_password
from .._engine.workspace import Workspace
from .._options import InputOptions
from .files import file_stem, open_file, open_sqlite_table
from .protocol import COPIES, IN_MEMORY, UNNAMED, Column, Identity, Source, dialect_named
from .tables import RelationSource, open_in_catalog, open_on_connection

__all__ = [
    "COPIES",
    "IN_MEMORY",
    "UNNAMED",
    "Column",
    "Identity",
    "Source",
    "dialect_named",
    "file_stem",
    "open_source",
    "reopen",
]


def open_source(
    workspace: Workspace,
    source: Any,
    options: InputOptions,
    db: Path | None = None,
    connection: duckdb.DuckDBPyConnection | None = None,
    spark: str | None = None,
    table: str | None = None,
) -> Source:
    if hasattr(connection, "adbc_connection") and isinstance(source, str):
        source, table = connection, source
    if hasattr(type(source), "adbc_connection"):
        from .adbc import open_on_adbc

        return open_on_adbc(workspace, source, table)
    if isinstance(source, str) and "://" in source and (not spark or source.startswith(POSTGRES)):
        return _open_url(workspace, source, table, spark)
    if table is not None:
        if isinstance(source, str | os.PathLike) and is_sqlite(Path(source).expanduser()):
            return open_sqlite_table(workspace, Path(source).expanduser(), table)
        raise InputError(
            "Name one source: a file (sqlnrsp run loans.csv), or a database and its table. That "
            "is --db for DuckDB, a SQLite file or a postgresql:// URL, with --table."
        )
    if type(source).__module__.startswith("pyspark."):
        from .spark import open_frame

        return open_frame(workspace, source)
    if isinstance(source, duckdb.DuckDBPyRelation):
        return RelationSource(workspace, source, Identity("relation", "frame", "relation"))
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


def _open_url(workspace: Workspace, url: str, table: str | None, spark: str | None) -> Source:
    if not url.startswith(POSTGRES):
        raise InputError(
            f"{without_password(url)} cannot be read. Name a local file or a postgresql:// URL, "
            "or add --spark for Parquet that Spark can reach."
        )
    if spark is not None:
        raise InputError("PostgreSQL reduces its own tables. Drop --spark.")
    from .postgres import open_postgres

    return open_postgres(workspace, url, table)


def _open_in_database(workspace: Workspace, path: Path, name: str) -> Source:
    try:
        catalog = workspace.attach(path)
    except InputError:
        if not is_sqlite(path):
            raise
        return open_sqlite_table(workspace, path, name)
    return open_in_catalog(workspace, catalog, name)
