"""Picks the reader for a source, or for a stored run's. Each is imported only when needed."""

import os
from pathlib import Path
from typing import Any

import duckdb

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .._options import InputOptions
from .files import file_stem, open_file
from .protocol import COPIES, IN_MEMORY, UNNAMED, Column, Identity, Source
from .tables import RelationSource, open_in_catalog, open_on_connection

__all__ = [
    "COPIES",
    "IN_MEMORY",
    "UNNAMED",
    "Column",
    "Identity",
    "Source",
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
) -> Source:
    if type(source).__module__.startswith("pyspark."):
        from .spark import open_frame

        return open_frame(workspace, source)
    if isinstance(source, duckdb.DuckDBPyRelation):
        return RelationSource(workspace, source, Identity("relation", "frame", "relation"))
    if not isinstance(source, str | os.PathLike):
        from .frames import FrameSource

        return FrameSource(workspace, source)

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
                return open_in_catalog(workspace, workspace.attach(db), name)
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
        return open_file(workspace, Path(str(stored.path)), options)
    if stored.path:
        return open_in_catalog(workspace, workspace.attach(Path(stored.path)), stored.name)
    if connection is workspace.connection:
        return open_in_catalog(workspace, catalog, stored.name)
    return open_on_connection(workspace, connection, stored.name)
