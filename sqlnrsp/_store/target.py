"""Where a run's results go: a database file, or a connection of the user's."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from .._engine.attaching import discard
from .._engine.errors import InputError
from .._engine.files import check_writable
from .._engine.workspace import Workspace
from .._source import IN_MEMORY, Identity
from .reading import Stored
from .store import Store, current_catalog, default_schema

# Copying so few keeps only one thread busy, so compressing them is left to the commit, which uses
# all. That holds a second copy in memory.
_FEW_GROUPS = 250_000


class Target:
    """A lock shows before the search, and a new file is made only after it."""

    def __init__(self, workspace: Workspace, out: Any, schema: str | None, db: Path | None) -> None:
        self._workspace, self._schema = workspace, schema
        self._path = Path(out) if isinstance(out, str | os.PathLike) else None
        self._connection = workspace.connection if self._path else out
        if str(out) == IN_MEMORY or not (self._path or hasattr(out, "execute")):
            raise InputError(f"Results cannot be written to {out!r}. Name a file, or a connection.")
        if self._path and self._path.exists():
            if db and db.exists() and not self._is_file(db):
                # First, so that the source keeps its catalog's name. It may not be DuckDB's file,
                # which is for the source to judge.
                with suppress(InputError):
                    workspace.attach(db)
            workspace.attach(self._path, write=True)
        elif self._path and not (db and self._is_file(db)):
            check_writable(self._path)

    def holds(self, source: Identity, connection: object) -> bool:
        """Whether the source is a table that can be found by name from beside its results."""
        if source.kind != "table":
            return False
        return connection is self._connection or self._is_file(Path(str(source.path)))

    def _is_file(self, path: Path) -> bool:
        return self._path is not None and self._path.resolve() == path.resolve()

    def check(self, source: Identity) -> None:
        if self._path is None or self._path.exists():
            self._store(source).check_replaceable(source, chosen=self._schema is not None)

    def write(
        self, results: Stored, source: Identity, also: Callable[[Store], None] | None = None
    ) -> str:
        def rows_of(table: str) -> Any:
            name = f"{results.store.prefix}.{table}"
            return (
                name
                if self._path
                else results.store.connection.sql(f"from {name}").to_arrow_table()
            )

        new = self._path if self._path and not self._path.exists() else None
        store = self._store(source)
        if source.kind == "frame" and self._schema is None:
            store.warn_of_another(results.run)
        # The commit then goes straight to the file's blocks, and not through the log as well.
        # Set any earlier, this slows every insert in the workspace.
        self._workspace.execute("set wal_autocheckpoint = '1KB'")
        if results.run.paradox_groups < _FEW_GROUPS:
            with suppress(duckdb.CatalogException):  # DuckDB 1.4 has no choice
                self._workspace.execute("set enable_optimistic_write = false")
        try:
            store.replace(rows_of, results.run, also)
        except BaseException:
            if new:
                discard(new)  # while its lock is still ours
            raise
        return store.schema

    def _store(self, source: Identity) -> Store:
        if self._path:
            catalog = self._workspace.attach(self._path, write=True)
        else:
            catalog = current_catalog(self._connection)
        return Store(self._connection, catalog, self._schema or default_schema(source.stem))
