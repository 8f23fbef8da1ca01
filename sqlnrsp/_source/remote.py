"""A source whose rows stay on a server, which runs the cells stage's queries in its own dialect."""

from abc import abstractmethod
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from .._engine.workspace import Row, Workspace, log
from .protocol import COPIES, Column, Identity, Source, dialect_named

_BYTES_PER_FIELD = 16


class RemoteSource(Source):
    remote = True
    more_room = ""  # continues a list of cures, if a setting raises `room`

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
        spell = dialect_named(self.dialect).name
        columns = "".join(f"{self._read(self.columns[name])} as {spell(name)}, " for name in names)
        return f"(select {columns}1 as {COPIES} from {self.relation} as passed) as gathered"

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

    def _check_where(self) -> None:
        self.fetch(f"select 1 from {self.relation} as passed limit 0")

    def _receive(self, query: str) -> Any:
        rows = self._answer(query)
        log.debug("%s\n-- %d bytes", query, rows.nbytes, extra={"travelled": rows.nbytes})
        return rows
