"""Every kind of source: how it is recognised, opened, found again and named in a command."""

from collections.abc import Callable

import duckdb

from .._engine.files import is_sqlite
from .._engine.frozen import frozen
from .given import Given
from .protocol import Identity


@frozen
class SourceKind:
    """Functions are named as module.function, so that a reader is imported only when needed."""

    name: str  # an Identity of this kind is found again, and named, by this entry
    opener: str  # takes the workspace and a Given
    claims: Callable[[Given], bool] | None = None  # besides its connections and URLs
    takes_table: bool = False
    vendor: str | None = None  # as an ADBC connection to it says
    # An option that only its driver has, where asking for the vendor would begin a transaction.
    driver_option: str | None = None
    schemes: tuple[str, ...] = ()  # of its server's URLs, the usual one first
    reopener: str | None = None  # takes the workspace and a Recorded
    words: Callable[[Identity], list[object]] | None = None  # for `sqlnrsp run`, if not its name

    def serves(self, url: str) -> bool:
        # With one slash, since a Path leaves no more.
        return url.startswith(tuple(f"{scheme}:/" for scheme in self.schemes))

    def takes(self, given: Given) -> bool:
        if given.table is not None and not self.takes_table:
            return False
        return (
            (given.vendor is not None and given.vendor == self.vendor)
            or (given.is_url and self.serves(given.source))
            or (self.claims is not None and self.claims(given))
        )


def _is_sqlite_table(given: Given) -> bool:
    return given.table is not None and given.is_name and is_sqlite(given.path)


def _is_on_spark(given: Given) -> bool:
    is_frame = type(given.source).__module__.startswith("pyspark.")
    return is_frame or (given.is_name and given.spark is not None)


def _is_duckdb_table(given: Given) -> bool:
    has_database = given.connection is not None or given.db is not None
    return has_database and given.is_name and isinstance(given.source, str)


# The first that takes a source reads it.
SOURCES = (
    SourceKind(
        "postgres",
        "postgres.open_postgres",
        takes_table=True,
        vendor="PostgreSQL",
        driver_option="adbc.postgresql.transaction_status",
        schemes=("postgresql", "postgres"),
        words=lambda identity: [identity.path, "--table", identity.name],
    ),
    SourceKind(
        "sqlite", "sqlite.open_sqlite_table", _is_sqlite_table, takes_table=True, vendor="SQLite"
    ),
    SourceKind("spark", "spark.open_spark", _is_on_spark),
    SourceKind(
        "relation",
        "tables.open_relation",
        lambda given: isinstance(given.source, duckdb.DuckDBPyRelation),
    ),
    SourceKind("frame", "frames.open_frame", lambda given: given.is_object),
    SourceKind(
        "table",
        "tables.open_table",
        _is_duckdb_table,
        reopener="tables.reopen_table",
        words=lambda identity: ["--db", identity.path, "--table", identity.name],
    ),
    SourceKind(
        "file", "files.open_path", lambda given: given.is_name, reopener="files.reopen_path"
    ),
)
