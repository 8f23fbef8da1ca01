"""Tables and views of a database file, and relations on a connection of the user's."""

from collections.abc import Callable

import duckdb

from .._errors import InputError, listing, unknown
from .._sql import identifier, literal
from .._workspace import Row, Workspace
from .base import (
    COPIES,
    GATHERED,
    UNNAMED,
    Column,
    Identity,
    Source,
    check_unique,
    column_kind,
    describe,
)


def open_in_catalog(
    workspace: Workspace, catalog: str, name: str, path: str | None = None
) -> Source:
    _, schema, table, stored = find_table(workspace.execute, name, catalog)
    # A subquery in --where then finds the file's other tables.
    workspace.execute(f"set search_path = {literal('memory.main,' + identifier(catalog, 'main'))}")
    relation = identifier(catalog, schema, table)
    identity = Identity(_shown(schema, table), "table", table, path)
    columns = describe(workspace.execute, relation, identity.name)
    source = Source(workspace, identity, columns, relation, identifier(schema, table))
    source.stored = stored
    return source


def open_on_connection(
    workspace: Workspace, connection: duckdb.DuckDBPyConnection, name: str
) -> Source:
    def execute(sql: str) -> list[Row]:
        return connection.execute(sql).fetchall()

    catalog, schema, table, _ = find_table(execute, name)
    qualified = identifier(catalog, schema, table)
    identity = Identity(_shown(schema, table), "table", table)
    describe(execute, qualified, identity.name)  # a broken view is refused here
    relation = connection.sql(f"select * from {qualified}")
    return RelationSource(workspace, relation, identity, identifier(schema, table))


def find_table(
    execute: Callable[[str], list[Row]], name: str, catalog: str | None = None
) -> tuple[str, str, str, bool]:
    """The catalog, schema and name of a table or view, and whether it is a table."""
    near = "table_catalog in ('temp', current_database()) and table_schema = current_schema()"
    tables = execute(
        "select table_catalog, table_schema, table_name, table_type <> 'VIEW', "
        + (f"{near} " if catalog is None else "table_schema = 'main' ")
        + "from information_schema.tables "
        + ("" if catalog is None else f"where table_catalog = {literal(catalog)} ")
        + "order by table_catalog <> 'temp', 1, 2, 3"
    )
    wanted = {name.casefold(), name.replace('"', "").casefold()}
    found = [t for t in tables if wanted & {".".join(t[i:3]).casefold() for i in range(3)}]
    found = [t for t in found if t[4]][:1] or found
    if not found:
        own = (_shown(t[1], t[2]) for t in tables if not t[1].endswith("_nrsp"))
        raise unknown("table or view", name, own)
    if len(found) > 1:
        names = (".".join(t[catalog is not None : 3]) for t in found)
        raise InputError(f"Several tables are called {name!r}: {listing(names)}. Name one in full.")
    return found[0][:4]


def _shown(schema: str, table: str) -> str:
    return table if schema == "main" else f"{schema}.{table}"


class RelationSource(Source):
    """One query runs on the user's connection, and it sets and creates nothing there."""

    def __init__(
        self,
        workspace: Workspace,
        relation: duckdb.DuckDBPyRelation,
        identity: Identity,
        origin: str = UNNAMED,
    ) -> None:
        check_unique(relation.columns, identity.name)
        columns = zip(relation.columns, relation.types, strict=True)
        typed = [Column(name, column_kind(str(duckdb_type))) for name, duckdb_type in columns]
        super().__init__(workspace, identity, typed, UNNAMED, origin)
        self._rows = relation

    def _merge_rows(self, columns: str) -> None:
        rows = self._rows if self._where is None else self._rows.filter(self._where)
        merged = rows.aggregate(f"{columns}, count(*) as {COPIES}", columns).to_arrow_table()
        self.workspace.connection.register("_nrsp_merged", merged)
        self.workspace.execute(f"create table {GATHERED} as select * from _nrsp_merged")
        self.workspace.connection.unregister("_nrsp_merged")
