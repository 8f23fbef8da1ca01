"""Cells that stay on a server, as they are many. Only sums over them travel, or a sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._engine.sql import render
from .._engine.workspace import Session
from .._outcomes import Sum
from .._source import dialect_named

if TYPE_CHECKING:
    from .._source.remote import RemoteSource


@dataclass
class RemoteCells:
    source: "RemoteSource"
    relation: str
    words: int  # in a tag
    sums: list[Sum]
    count: int
    closed: bool = False

    @property
    def can_travel(self) -> bool:
        return self.source.fits(self.count, self.words + len(self.sums))

    def fold_fits(self, rows: int) -> bool:
        """With its part, its hash and its closure."""
        return self.source.fits(rows, 2 + 2 * self.words + len(self.sums))

    def fold(
        self,
        table: str,
        parts: Sequence[Sequence[int]],
        seed: int | None = None,
        witnesses: Sequence[object] = (),
    ) -> None:
        """Lands the sums for each part, which is a mask for each word. A seed asks for hashes."""
        self.source.collect(self._query("fold", parts=parts, seed=seed, witnesses=witnesses), table)

    def land(self, session: Session) -> None:
        """Makes `cells`."""
        self._fetch(session, "cells", 1)

    def land_sample(self, session: Session, stride: int) -> None:
        """Makes `sampled_cells`, from one in so many."""
        self._fetch(session, "sampled_cells", stride)

    def _fetch(self, session: Session, table: str, stride: int) -> None:
        self.source.collect(self._query("some", stride=stride), "arrived")
        session.run("cells/remote/land", cells=table, sums=self.sums)

    def digest(self, mixed: list[str]) -> int:
        return int(self.source.fetch(self._query("digest", mixed=mixed))[0][0])

    def recode(self, words: int, **context: object) -> None:
        self.relation = f"({self._query('recode', **context)}\n) as cells"
        self.words = words

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self.source.close()

    def _query(self, template: str, **context: object) -> str:
        own = {
            "d": dialect_named(self.source.dialect),
            "relation": self.relation,
            "tags": [f"tag_{word}" for word in range(self.words)],
            "sums": self.sums,
        }
        return render(f"cells/remote/{template}", **own | context)
