"""Runs --query on DuckDB."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from .._engine.errors import InputError
from .._engine.files import is_sqlite
from .._engine.shell import command
from .._engine.sql import identifier, literal
from .._engine.workspace import Workspace
from .given import Given
from .local import LocalSource, typed_column
from .paths import has_table_ending, identify
from .protocol import Identity, Source, failed_query
from .subquery import as_subquery, query_identity
from .tables import RelationSource


class QuerySource(LocalSource):
    """Its rows are copied into the workspace. DuckDB lets that statement write nowhere else."""

    def __init__(self, workspace: Workspace, identity: Identity, rows: str, catalog: str) -> None:
        super().__init__(workspace, identity, [], rows, rows)
        self._catalog = catalog
        with _query_errors(), self._in_scope():
            described = workspace.execute(f"describe {_select(rows)}")
        self.columns = {row[0]: typed_column(*row[:2]) for row in described}

    @contextmanager
    def _in_scope(self) -> Iterator[None]:
        self.workspace.execute(f"use {identifier(self._catalog)}")
        try:
            yield
        except duckdb.TransactionException as error:
            if "write to" not in str(error):
                raise
            raise InputError(
                "--query may only read. Remove what writes, as nextval does."
            ) from None
        finally:
            self.workspace.execute("use memory")


def open_query(workspace: Workspace, given: Given) -> Source:
    """On a connection, in a database file, or with neither, over the files that it names."""
    query = given.options.query or ""
    rows = f"{as_subquery(query)} as query"
    place = next((one for one in (given.source, given.connection, given.db) if one), None)
    if isinstance(place, duckdb.DuckDBPyConnection):
        with _query_errors():
            relation = place.sql(_select(rows))
        return RelationSource(workspace, relation, query_identity(query), rows)
    if place is None:
        return QuerySource(workspace, query_identity(query), rows, "memory")
    path = Path(place).expanduser()
    try:
        catalog = workspace.attach(path)
    except InputError:
        if is_sqlite(path):
            from .sqlite import open_sqlite

            return open_sqlite(workspace, path, identify(path), None, query)
        if not (path.is_dir() or has_table_ending(path.name)):
            raise
        cure = command("run", "--query", f"select * from {literal(str(path))}")
        raise InputError(
            f"--query runs in a database, and {path} is none. Name a CSV or Parquet file in the "
            f"query instead: {cure}"
        ) from None
    return QuerySource(workspace, query_identity(query, path=identify(path).path), rows, catalog)


def _select(rows: str) -> str:
    """DuckDB would run several statements, and has ways to quote that as_subquery does not know."""
    if len(duckdb.extract_statements(select := f"select * from {rows}")) != 1:
        raise duckdb.ParserException("it is more than one statement")
    return select


@contextmanager
def _query_errors() -> Iterator[None]:
    try:
        yield
    except (duckdb.OutOfMemoryException, duckdb.InterruptException, duckdb.ConnectionException):
        raise
    except duckdb.Error as error:
        raise failed_query(error) from None
