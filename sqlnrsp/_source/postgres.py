"""Rows that stay on a PostgreSQL server. This needs only SELECT, and creates nothing."""

from contextlib import ExitStack
from typing import Any

from .._engine.errors import InputError, listing
from .._engine.names import resolve_name
from .._engine.sql import identifier, render
from .._engine.urls import without_password
from .._engine.workspace import Workspace
from .given import Given
from .postgres_session import QueryError, Snapshot
from .protocol import Column, Identity, check_unique
from .remote import RemoteSource
from .subquery import as_subquery, query_identity

_ROOM = 2**29
# By a type's name, or else by its category.
_KINDS = {
    **dict.fromkeys(("int2", "int4", "int8"), "integer"),
    **dict.fromkeys(("float4", "float8", "numeric", "money"), "number"),
    **dict.fromkeys(("date", "timestamp"), "date"),
    **dict.fromkeys(("interval", "time"), "duration"),
    **dict.fromkeys(("json", "jsonb", "bytea", "xml", "A", "C"), "nested"),
    "timestamptz": "instant",
    "S": "text",
}
# -0 equals 0, and 1.0 equals 1.00, yet they print differently.
_READINGS = {
    "float4": "({} + 0::real)",
    "float8": "({} + 0)",
    "numeric": "trim_scale({})",
    "money": "trim_scale({}::numeric)",
}


class PostgresSource(RemoteSource):
    dialect = "postgres"

    def __init__(
        self, workspace: Workspace, snapshot: Snapshot, identity: Identity, relation: str
    ) -> None:
        super().__init__(workspace, identity, [], relation)
        self._snapshot = snapshot
        names = None
        if identity.query:
            names = self._answer(f"select * from {relation} limit 0").column_names
            check_unique(names, "--query")
        described = self.fetch(render("source/postgres/columns", relation=relation, names=names))
        check_unique([name for name, *_ in described], identity.name)
        self._types = {name: type_name for name, type_name, _ in described}
        for name, type_name, category in described:
            kind = _KINDS.get(type_name) or _KINDS.get(category, "other")
            self.columns[name] = Column(name, kind, single=type_name == "float4")

    @property
    def room(self) -> float:
        return _ROOM

    def hold(self, query: str) -> str:
        # Each use computes it again, and the snapshot makes that come out the same.
        return f"({query}\n) as held"

    def close(self) -> None:
        self._snapshot.close()

    def _read(self, column: Column) -> str:
        name = identifier(column.name)
        if column.kind in ("text", "nested", "other"):  # some of these types have no equality
            return f'({name}::text collate "C")'
        return _READINGS.get(self._types[column.name], "{}").format(name)

    def _answer(self, query: str) -> Any:
        try:
            return self._snapshot.ask(query)
        except QueryError as error:
            raise self.unreadable(error) from None


def open_postgres(workspace: Workspace, given: Given) -> PostgresSource:
    server = given.source  # a URL or an ADBC connection
    snapshot = Snapshot(server, workspace.time_zone)
    with ExitStack() as on_failure:
        on_failure.callback(snapshot.close)
        url = without_password(server) if isinstance(server, str) else None
        if query := given.options.query:
            rows = f"{as_subquery(query, 'postgres')} as query"
            source = PostgresSource(
                workspace, snapshot, query_identity(query, "postgres", url), rows
            )
        else:
            name, parts, steady = _find_table(snapshot, given.table)
            identity = Identity(name, "postgres", parts[-1], url)
            source = PostgresSource(workspace, snapshot, identity, identifier(*parts))
            source.steady = steady
        on_failure.pop_all()
    return source


def _find_table(snapshot: Snapshot, wanted: str | None) -> tuple[str, tuple[str, str], bool]:
    """Its name, its schema and table, and whether it is stored."""
    columns = snapshot.ask(render("source/postgres/tables")).columns
    *listed, stored = (column.to_pylist() for column in columns)
    rows = list(zip(*listed, strict=True))
    steady = {row[:2] for row, is_stored in zip(rows, stored, strict=True) if is_stored}
    plain = {name: (schema, name) for schema, name, visible in rows if visible}
    known = {f"{schema}.{name}": (schema, name) for schema, name, _ in rows} | plain
    if wanted is None:
        names = [name if visible else f"{schema}.{name}" for schema, name, visible in rows]
        held = listing(names) or "no table"
        raise InputError(f"The database holds {held}. Pick one with --table NAME.")
    found = resolve_name(
        wanted if wanted in known else wanted.replace('"', ""), known, "table or view"
    )
    return found, known[found], known[found] in steady
