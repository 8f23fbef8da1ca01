"""The object that a run returns, and that stored results open as."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._engine.errors import InputError, check_choice, check_count
from .._engine.sql import literal
from .._engine.workspace import Workspace, engine_errors
from .._options import EVIDENCE
from .._present import wording
from .._store import reading
from .._store.members import members
from .._store.store import Store, current_catalog, find_results

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa


class Result:
    """One analysis. Its tables are Arrow tables, as docs/results.md describes them.

    Get one from `run` or `load`. One that `load` opened holds its file until it is closed.
    """

    def __init__(self, store: Store, workspace: Workspace, schema: str | None, fresh: bool) -> None:
        self._store, self._workspace, self._fresh = store, workspace, fresh
        self._lock = threading.RLock()
        weakref.finalize(self, workspace.close)  # frees the file as soon as nothing refers to this
        self.schema = schema
        """The schema that holds these results, or None if they were not written."""
        self.summary: dict[str, Any] = store.run_row()
        """The one row of the `run` table."""
        self.timings = dict(workspace.timings)
        """Seconds by stage, for a run made by this process."""

    @property
    def run(self) -> pa.Table:
        return self._table("run")

    @property
    def columns(self) -> pa.Table:
        return self._table("columns")

    @property
    def paradox_groups(self) -> pa.Table:
        return self._table("paradox_groups order by rank")

    @property
    def strata(self) -> pa.Table:
        return self._table("strata")

    @property
    def coverage_groups(self) -> pa.Table:
        return self._table("coverage_groups")

    @property
    def findings(self) -> pa.Table:
        return self._table("findings order by rank")

    @property
    def patterns(self) -> pa.Table:
        return self._table("patterns order by rank, separator, label")

    def roles(self) -> list[dict[str, Any]]:
        """The rows of `columns`."""
        with self._reading():
            return self._store.dicts(f"from {self._store.prefix}.columns")

    def leading_patterns(self, limit: int = 10) -> list[dict[str, Any]]:
        """The best group of each leading pattern, with its `finding` and number of `contexts`."""
        check_count("limit", limit, 0)
        with self._reading():
            return reading.leading_patterns(self._store, limit)

    def group(self, key: int | str = 1) -> dict[str, Any]:
        """A group by rank or id: its row, with `finding`, `strata`, the bounds and `sql`."""
        with self._reading():
            group = reading.find_group(self._store, key)
            return group | {"sql": reading.Reproducer(self._store)(group)}

    def members(self, key: int | str, limit: int | None = None) -> Iterator[dict[str, Any]]:
        """The paradoxes of a group, simplest first, made one at a time."""
        if limit is not None:
            check_count("--limit", limit, 0)
        return islice(members(self.group(key), self.summary), limit)

    def unaccepted(
        self, evidence: str = "strong", accept: Iterable[str] = ()
    ) -> list[dict[str, Any]]:
        """The findings with at least this evidence whose group ids are not in `accept`."""
        check_choice("--fail-on", evidence, EVIDENCE)
        levels = EVIDENCE[: EVIDENCE.index(evidence) + 1]
        accepted = {accept} if isinstance(accept, str) else set(accept)
        query = (
            f"from {self._store.prefix}.findings where evidence in {literal(levels)} order by rank"
        )
        with self._reading():
            return [row for row in self._store.dicts(query) if row["group_id"] not in accepted]

    def report(self, html: str | os.PathLike[str], limit: int = 200) -> None:
        """Writes a self-contained page with up to `limit` findings."""
        from .._present.html import write_report

        check_count("--limit", limit, 1)
        with self._reading():
            write_report(self._store, Path(html), limit)

    def close(self) -> None:
        self._workspace.close()

    def __enter__(self) -> Result:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        run = self.summary
        sentences = wording.totals(run), wording.verdict(run), wording.depth(run["max_depth"])
        return f"<sqlnrsp.Result: {' '.join(sentences)}>"

    def _repr_html_(self) -> str:
        from .._present.html import notebook_summary

        with self._reading():
            return notebook_summary(self._store)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """A DuckDB connection serves one thread at a time."""
        with self._lock, engine_errors():
            yield

    def _table(self, name: str) -> pa.Table:
        with self._reading():
            return self._store.connection.sql(f"from {self._store.prefix}.{name}").to_arrow_table()


def load(
    db: str | os.PathLike[str] | duckdb.DuckDBPyConnection = "sqlnrsp.duckdb",
    *,
    table: str | None = None,
    schema: str | None = None,
    write: bool = False,
) -> Result:
    """Opens stored results. `write` lets `robustness` add its table to them."""
    with engine_errors():
        workspace = Workspace()
        try:
            if isinstance(db, str | os.PathLike):
                if not Path(db).exists():
                    raise InputError(
                        f"There is no database file '{db}'. Name the one that holds the results "
                        "with --db, or make some with: sqlnrsp run"
                    )
                catalog = workspace.attach(Path(db), write)
                store = find_results(workspace.connection, catalog, table, schema)
            else:
                store = find_results(db, current_catalog(db), table, schema)
            store.writable = write
            return Result(store, workspace, store.schema, fresh=False)
        except BaseException:
            workspace.close()
            raise
