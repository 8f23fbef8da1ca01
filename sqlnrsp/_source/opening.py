"""Answers from the registry: opens a source or a stored run's, or says why it cannot."""

from importlib import import_module
from pathlib import Path
from typing import Any

import duckdb

from .._engine.errors import InputError
from .._engine.shell import command, quote
from .._engine.urls import without_password
from .._engine.workspace import Workspace
from .._options import InputOptions
from .given import Given, Recorded
from .protocol import IN_MEMORY, Identity, Source
from .registry import SOURCES, SourceKind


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
    given = Given(source, options, db, connection, spark, table, _vendor(source))
    kind = next((kind for kind in SOURCES if kind.takes(given)), None)
    if kind is None:
        raise _refusal(given)
    if kind.schemes and given.is_url and spark is not None:
        raise InputError(f"{kind.vendor} reduces its own tables. Drop --spark.")
    opened: Source = _function(kind.opener)(workspace, given)
    return opened


def reopen(
    workspace: Workspace,
    stored: Identity,
    options: InputOptions,
    connection: duckdb.DuckDBPyConnection,
    catalog: str,
) -> Source | None:
    """A run's source, or None if it is out of reach. Its results are in that `catalog`."""
    if (reopener := _reopener(stored)) is None:
        return None
    recorded = Recorded(stored, options, connection, catalog)
    opened: Source | None = _function(reopener)(workspace, recorded)
    return opened


def can_reopen(stored: Identity) -> bool:
    return _reopener(stored) is not None


def is_on_server(identity: Identity) -> bool:
    """Whether reading it means logging in somewhere."""
    kind = _kind_of(identity)
    return bool(kind and kind.schemes)


def label_command(identity: Identity, label: str) -> str:
    """How to run this source with a label."""
    if identity.path in (None, IN_MEMORY):
        return f"--label {quote(label)}, or in Python labels={label!r}"
    kind = _kind_of(identity)
    words = kind.words(identity) if kind and kind.words else [identity.name]
    return command("run", *words, "--label", label)


def check_destination(place: object) -> None:
    """Refuses a server's URL as the place for results."""
    for kind in SOURCES:
        if kind.serves(str(place)):
            raise InputError(
                f"Results go to a DuckDB file, and a {kind.vendor} URL is only a source. "
                f"Use: sqlnrsp run {kind.schemes[0]}://user@host/database --table NAME"
            )


def _kind_of(identity: Identity) -> SourceKind | None:
    """None for a kind that only another release knows."""
    return next((kind for kind in SOURCES if kind.name == identity.kind), None)


def _reopener(stored: Identity) -> str | None:
    kind = _kind_of(stored)
    return kind.reopener if kind and stored.path != IN_MEMORY else None


def _function(name: str) -> Any:
    module, _, function = name.rpartition(".")
    return getattr(import_module(f".{module}", __package__), function)


def _vendor(source: Any) -> str | None:
    if not hasattr(type(source), "adbc_connection"):
        return None
    from .adbc import vendor_of

    return vendor_of(source)


def _refusal(given: Given) -> InputError:
    if given.vendor is not None:
        vendors = " or ".join(kind.vendor for kind in SOURCES if kind.vendor)
        return InputError(
            f"A connection must be to {vendors}, not {given.vendor}. Run a query, and pass "
            "what cursor.fetch_arrow_table() gives."
        )
    schemes = " or ".join(f"{kind.schemes[0]}://" for kind in SOURCES if kind.schemes)
    if given.is_url and not given.spark:
        return InputError(
            f"{without_password(given.source)} cannot be read. Name a local file or a {schemes} "
            "URL, or add --spark for Parquet that Spark can reach."
        )
    return InputError(
        "Name one source: a file (sqlnrsp run loans.csv), or a database and its table. That "
        f"is --db for DuckDB, a SQLite file or a {schemes} URL, with --table."
    )
