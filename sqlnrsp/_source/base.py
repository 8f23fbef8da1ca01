"""What the cells stage may ask of a source, and the source that the workspace itself can read."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import duckdb

from .._errors import InputError
from .._sql import identifier, macros
from .._workspace import Row, Workspace, reason

COPIES = "_nrsp_copies"
GATHERED = "memory.main._nrsp_rows"
# Stands in stored SQL for a source that DuckDB cannot reach by name.
UNNAMED = "source_rows"
IN_MEMORY = ":memory:"  # the path of a table that no file holds
_PEEK_ROWS = 100_000


@dataclass(frozen=True)
class Column:
    name: str
    kind: str  # text, integer, number, date, instant, nested or other


@dataclass(frozen=True)
class Identity:
    """What a source is called in messages and results, and where to find it again."""

    name: str
    kind: str  # table, file, frame or spark
    stem: str  # names the result schema
    path: str | None = None

    def command(self, label: str) -> str:
        """How to run this source with a label."""
        if self.path in (None, IN_MEMORY):
            return f"--label {shlex.quote(label)}, or in Python labels={label!r}"
        source = ["--db", str(self.path), "--table"] if self.kind == "table" else []
        return shlex.join(["sqlnrsp", "run", *source, self.name, "--label", label])


class Source:
    """Rows that a SQL engine holds. Only answers to queries leave that engine."""

    dialect = "duckdb"
    spelled = False  # every value is text as a person or a spreadsheet wrote it
    delimiter = ","
    stored = False  # columns can be scanned one by one, cheaply and with the same rows each time

    def __init__(
        self,
        workspace: Workspace,
        identity: Identity,
        columns: Iterable[Column],
        relation: str,
        origin: str = UNNAMED,
    ) -> None:
        self.workspace, self.identity = workspace, identity
        self.columns = {column.name: column for column in columns}
        self._relation, self._origin = relation, origin
        self._where: str | None = None
        self._filtered: Callable[[str, str], str] = lambda relation, _: relation

    @property
    def origin(self) -> str:
        """The rows as a DuckDB FROM clause, for a user's own session."""
        return self._filtered(self._origin, "duckdb")

    @property
    def relation(self) -> str:
        return self._filtered(self._relation, self.dialect)

    def restrict(self, where: str, filtered: Callable[[str, str], str]) -> None:
        """From now on, keep the rows that pass. `filtered` wraps a relation, given a dialect."""
        self._where, self._filtered = where, filtered
        with self.reading():
            self._check_where()

    def gather(self, names: list[str]) -> str:
        """A relation with these columns, and COPIES: how many rows each row stands for."""
        exact = macros("cells/duckdb").exact
        columns = ", ".join(
            f"{exact(name) if self.columns[name].kind == 'text' else identifier(name)} "
            f"as {identifier(name)}"
            for name in names
        )
        with self.reading():
            # Merging equal rows first makes every later query cheap, unless few rows are equal.
            if self.stored and self._mostly_distinct(columns):
                return f"(select {columns}, 1 as {COPIES} from {self.relation})"
            self._merge_rows(columns)
        return GATHERED

    def fetch(self, query: str) -> list[Row]:
        with self.reading():
            return self.workspace.execute(query)

    def collect(self, query: str, table: str) -> None:
        """Lands the query's rows in the workspace."""
        with self.reading():
            self.workspace.execute(f"create table memory.main.{table} as {query}")

    def close(self) -> None:
        self.workspace.execute(f"use memory; drop table if exists {GATHERED}")

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError) as error:
            raise self.unreadable(error) from error

    def unreadable(self, error: Exception) -> InputError:
        if self._where is not None:
            return InputError(
                f"--where {self._where!r} failed: {reason(error)}. Write one SQL condition, with "
                "single quotes around text and double quotes around odd column names."
            )
        return InputError(
            f"{self.identity.name} cannot be read: {reason(error)}. Mend or exclude that."
        )

    def _check_where(self) -> None:
        if len(duckdb.extract_statements(f"select 1 from {self.relation}")) != 1:
            raise InputError("--where must be one SQL condition. Remove the semicolon.")

    def _merge_rows(self, columns: str) -> None:
        self.workspace.execute(
            f"create or replace table {GATHERED} as "
            f"select {columns}, count(*) as {COPIES} from {self.relation} group by all"
        )

    def _mostly_distinct(self, columns: str) -> bool:
        head = f"select {columns} from {self.relation} limit {_PEEK_ROWS}"
        ((distinct,),) = self.workspace.execute(
            f"select count(*) from (select distinct * from ({head}))"
        )
        return bool(2 * distinct > _PEEK_ROWS)


def describe(execute: Callable[[str], list[Row]], relation: str, name: str) -> list[Column]:
    try:
        rows = execute(f"describe select * from {relation}")
    except (duckdb.ProgrammingError, duckdb.NotSupportedError, duckdb.IOException) as error:
        raise InputError(
            f"{name} cannot be read: {reason(error)}. Check that it is whole."
        ) from None
    return [Column(row[0], column_kind(row[1])) for row in rows]


def column_kind(duckdb_type: str) -> str:
    base = duckdb_type.partition("(")[0]
    if duckdb_type.endswith("]") or base in ("STRUCT", "MAP", "UNION", "BLOB", "JSON", "VARIANT"):
        return "nested"
    if base == "VARCHAR":
        return "text"
    if base.endswith(("INT", "INTEGER")):
        return "integer"
    if base in ("FLOAT", "DOUBLE", "DECIMAL"):
        return "number"
    if base.startswith(("DATE", "TIMESTAMP")):
        return "instant" if base.endswith("ZONE") else "date"
    return "other"


def check_unique(names: list[str], source: str) -> None:
    counts = Counter(name.casefold() for name in names)
    if twice := next((name for name in names if counts[name.casefold()] > 1), None):
        places = (str(i) for i, name in enumerate(names, 1) if name.casefold() == twice.casefold())
        raise InputError(
            f"{source} has more than one column called {twice!r}: "
            f"columns {' and '.join(places)}. Rename one of them."
        )
