"""Writes result tables to a database in one transaction, and finds them there again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import duckdb

from .._engine.errors import InputError, ResourceError, listing, unknown
from .._engine.names import find_name
from .._engine.sql import identifier, literal, render
from .._engine.workspace import Row, log, reason
from .._source import Identity, file_stem
from .records import Run, altered
from .views import VIEWS, view_query

FORMAT_VERSION = 2
ADDED_IN_2 = ("stories", "splits", "categories", "crosstabs")
TABLES = ("run", "columns", "paradox_groups", "strata", "coverage_groups", *ADDED_IN_2)
# The comment on everything that sqlnrsp writes. Nothing without it is ever dropped.
MARK = "Written by sqlnrsp. A rerun replaces it."


def default_schema(stem: str) -> str:
    return f"{stem}_nrsp"


class Store:
    """One schema of results, on any connection."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, catalog: str, schema: str) -> None:
        self.connection, self.catalog, self.schema = connection, catalog, schema
        self.prefix = identifier(catalog, schema)
        self.writable = True

    def execute(self, sql: str) -> list[Row]:
        return self.connection.execute(sql).fetchall()

    def dicts(self, sql: str) -> list[dict[str, Any]]:
        rows = self.execute(sql)
        names = [column[0] for column in self.connection.description]
        return [dict(zip(names, row, strict=True)) for row in rows]

    def objects(self) -> dict[str, tuple[str, bool]]:
        """Each table's or view's type, and whether sqlnrsp wrote it, by name."""
        query = render("store/objects", catalog=self.catalog, schema=self.schema, mark=MARK)
        return {name: (kind, ours) for name, kind, ours in self.execute(query)}

    def run_row(self) -> dict[str, Any]:
        rows = self.dicts(f"select * from {self.prefix}.run")
        if len(rows) != 1:
            raise InputError(
                f"The results in {self.schema!r} were altered. Run the analysis again."
            )
        if (version := rows[0]["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"The results in {self.schema!r} have format {version}, and this sqlnrsp reads up "
                f"to format {FORMAT_VERSION}. Upgrade sqlnrsp, or use another --schema."
            )
        return rows[0]

    def check_ours(self, *names: str) -> None:
        objects = self.objects()
        if foreign := [name for name in names if name in objects and not objects[name][1]]:
            raise InputError(
                f"The schema {self.schema!r} holds {listing(foreign)}, which sqlnrsp did not write "
                "(or whose comment has changed since). Drop that, or choose another --schema."
            )

    def check_replaceable(self, source: Identity, chosen: bool) -> None:
        """`chosen` says that the user named this schema, and so means to replace what it holds."""
        self.check_ours(*TABLES, *VIEWS)
        if "run" in self.objects():
            earlier = self.run_row()
            same = (
                earlier["source_kind"] == source.kind
                and earlier["source"].lower() == source.name.lower()
            )
            if same or chosen:
                return
            held = f"The schema {self.schema!r} holds the results for {earlier['source']!r}"
            # Files move and get new endings, so only a table's results are sure to be another's.
            if earlier["source_kind"] == "table":
                raise InputError(f"{held}. Name a schema for these with --schema.")
            log.warning(f"{held}, which this run replaces. --schema keeps analyses apart.")

    def replace(self, rows_of: Callable[[str], Any], run: Run) -> None:
        """`rows_of` gives each table's rows, as a table's name on this connection or as Arrow."""
        with self.transaction():
            self.execute(f"create schema if not exists {self.prefix}")
            for name, (type_, ours) in self.objects().items():
                if ours and name in (*TABLES, *VIEWS, "robustness"):
                    self.execute(f"drop {type_} {self.prefix}.{name}")
            for name in TABLES:
                self.create(name, rows_of(name))
            for name in VIEWS:
                # With no schema in it, a view works whatever the file is called.
                query = view_query(name, run, "paradox_groups")
                self.execute(f"create view {self.prefix}.{name} as {query}")
                self.execute(f"comment on view {self.prefix}.{name} is {literal(MARK)}")

    def create(self, name: str, rows: Any) -> None:
        table = f"{self.prefix}.{name}"
        if isinstance(rows, str):
            self.execute(f"create or replace table {table} as select * from {rows}")
        else:
            self.connection.register("_nrsp_arrow", rows)
            try:
                self.execute(f"create or replace table {table} as select * from _nrsp_arrow")
            finally:
                with suppress(duckdb.Error):  # an aborted transaction takes the view with it
                    self.connection.unregister("_nrsp_arrow")
        self.execute(f"comment on table {table} is {literal(MARK)}")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Joins the caller's transaction where one is open, as a second BEGIN would abort it."""
        is_read_only = (
            f"select readonly from duckdb_databases() where database_name = {literal(self.catalog)}"
        )
        if self.execute(is_read_only)[0][0]:
            raise ResourceError("The database is open read-only. Reopen it, or write elsewhere.")
        if self.execute("select txid_current()") == self.execute("select txid_current()"):
            try:
                yield
            except duckdb.Error as error:
                raise ResourceError(
                    f"Writing failed: {reason(error)}. That has aborted the open transaction. "
                    "Roll it back, and write outside it."
                ) from error
            return
        self.execute("begin")
        try:
            yield
            self.execute("commit")
        except BaseException:
            with suppress(duckdb.Error):
                self.execute("rollback")
            raise


def current_catalog(connection: duckdb.DuckDBPyConnection) -> str:
    return str(connection.execute("select current_database()").fetchall()[0][0])


def find_results(
    connection: duckdb.DuckDBPyConnection, catalog: str, table: str | None, schema: str | None
) -> Store:
    # By a column and not by the mark, since EXPORT DATABASE drops comments.
    rows = connection.execute(
        f"select schema_name from duckdb_columns() where database_name = {literal(catalog)} "
        "and table_name = 'run' and column_name = 'sqlnrsp_version'"
    ).fetchall()
    schemas = sorted(name for (name,) in rows)
    if not schemas:
        raise InputError("The database holds no results. Make some with: sqlnrsp run")
    stores = {name: Store(connection, catalog, name) for name in schemas}
    if schema is not None:
        if (found := find_name(schema, schemas)) is None:
            raise unknown("result schema", schema, schemas)
        schemas = [found]
    elif table is not None:
        sources = {
            name: store.execute(f"select source from {store.prefix}.run")
            for name, store in stores.items()
        }
        analysed = {name: source for name, rows in sources.items() for (source,) in rows}
        usual = {default_schema(stem).casefold() for stem in (table, file_stem(table))}
        schemas = [name for name in analysed if analysed[name].casefold() == table.casefold()]
        schemas = schemas or [name for name in analysed if name.casefold() in usual]
        if not schemas:
            raise unknown("analysis of", table, analysed.values())
    if len(schemas) > 1:
        raise InputError(
            f"The database holds several analyses, in the schemas {listing(schemas)}. "
            "Pick one with --table or --schema."
        )
    store = stores[schemas[0]]
    needed = [n for n in TABLES if n not in ADDED_IN_2 or store.run_row()["format_version"] > 1]
    tables = {name for name, (kind, _) in store.objects().items() if kind == "table"}
    if lost := [name for name in needed if name not in tables]:
        raise altered(f"the schema {store.schema!r} lacks the table {lost[0]!r}")
    return store
