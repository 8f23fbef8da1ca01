"""A source whose rows stay on a server, which runs the cells stage's queries in its own dialect."""

import time
from abc import abstractmethod
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from .._engine.workspace import Row, Workspace, log
from .protocol import COPIES, Column, Identity, Source, dialect_named

_BYTES_PER_FIELD = 16
# Two samples of a small table may well agree, so it is read more often, which costs little.
_MOST_PROBES, _PROBING_SECONDS = 20, 0.25


class _Gathered(str):
    """A relation. Repeating it whole for each of its columns would take quadratic time to plan."""

    spellings: dict[str, str]  # of its columns' names
    select: Callable[[list[str]], str]

    def only(self, name: str, expression: str) -> str:
        """The same rows, with this column and those that the expression names."""
        return self.select(
            [n for n, own in self.spellings.items() if n == name or own in expression]
        )


class RemoteSource(Source):
    remote = True
    more_room = ""  # continues a list of cures, if a setting raises `room`
    steady = False  # it is a stored table, which gives the same rows to each query

    def __init__(
        self, workspace: Workspace, identity: Identity, columns: Iterable[Column], relation: str
    ) -> None:
        super().__init__(identity, columns, relation)
        self.workspace = workspace

    @property
    @abstractmethod
    def room(self) -> float:
        """The bytes that one answer may take."""

    @abstractmethod
    def hold(self, query: str) -> str:
        """A relation that stands for the query's rows on the server, until `close`."""

    @abstractmethod
    def _answer(self, query: str) -> Any:
        """The query's rows, as an Arrow table."""

    def fits(self, rows: int, fields: int) -> bool:
        return rows * fields * _BYTES_PER_FIELD <= self.room

    def gather(self, names: list[str]) -> str:
        gathered = _Gathered(self._select(names))
        gathered.spellings = {name: str(dialect_named(self.dialect).name(name)) for name in names}
        gathered.select = self._select
        if self._where is not None or not self.steady:
            self._check_steady(gathered, names)
        return gathered

    def fetch(self, query: str) -> list[Row]:
        columns = (column.to_pylist() for column in self._receive(query).columns)
        # Only sums of whole numbers come as decimals.
        return [
            tuple(int(value) if isinstance(value, Decimal) else value for value in row)
            for row in zip(*columns, strict=True)
        ]

    def collect(self, query: str, table: str) -> None:
        self.workspace.connection.from_arrow(self._receive(query)).create(table)

    def _read(self, column: Column) -> str:
        """The column, such that values which are equal also print alike."""
        spell = dialect_named(self.dialect)
        return str((spell.exact if column.kind == "text" else spell.name)(column.name))

    def _select(self, names: list[str]) -> str:
        """It names no other column, since the user may have no right to the others."""
        spell = dialect_named(self.dialect).name
        columns = "".join(f"{self._read(self.columns[name])} as {spell(name)}, " for name in names)
        where = "" if self._where is None else f" where ({self._condition(self._where)}\n)"
        return f"(select {columns}1 as {COPIES} from {self._relation}{where}) as gathered"

    def _condition(self, where: str) -> str:
        return where

    def _check_where(self) -> None:
        self.fetch(f"select 1 from {self._select([])} limit 0")

    def _check_steady(self, gathered: str, names: list[str]) -> None:
        """Every answer reads the rows again, and no snapshot freezes random() or TABLESAMPLE."""
        spell = dialect_named(self.dialect)
        # A view's sums of doubles may differ in their last digits, which does no harm.
        exact = [spell.text(spell.name(n)) for n in names if self.columns[n].kind != "number"]
        totals = "".join(f", sum({spell.hash([value], 0)} % 65521)" for value in exact)
        query = f"select count(*){totals} from {gathered}"
        until = time.monotonic() + _PROBING_SECONDS
        first = self.fetch(query)
        for _ in range(_MOST_PROBES):
            if self.fetch(query) != first:
                raise self.unsteady()
            if time.monotonic() > until:
                break

    def _receive(self, query: str) -> Any:
        rows = self._answer(query)
        log.debug("%s\n-- %d bytes", query, rows.nbytes, extra={"travelled": rows.nbytes})
        return rows
