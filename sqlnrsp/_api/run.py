"""A run, from its options through every stage to its result."""

from __future__ import annotations

import inspect
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import duckdb

from .._cells import Cells, make_cells
from .._discovery import discover
from .._engine.errors import InputError
from .._engine.workspace import Workspace, engine_errors
from .._lattice import Plan, describe, make_plan, materialize
from .._options import OPTIONS, InputOptions, Keywords, SearchOptions, SessionOptions, pick
from .._source import POSTGRES, open_source
from .._store.build import build_groups, build_run
from .._store.reading import Stored
from .._store.store import Store
from .._store.target import Target
from .narrator import Narrator
from .result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Preview:
    """What a run would do: the rows of its `columns` table, and its depth (None for exhaustive)."""

    source: str
    columns: list[dict[str, Any]]
    records: int
    dropped_records: int
    min_support: int
    max_depth: int | None


@overload
def run(source: Any, *, dry_run: Literal[True], **options: Unpack[Keywords]) -> Preview: ...
@overload
def run(source: Any, *, dry_run: Literal[False] = False, **options: Unpack[Keywords]) -> Result: ...
@overload
def run(source: Any, *, dry_run: bool, **options: Unpack[Keywords]) -> Result | Preview: ...
def run(source: Any, *, dry_run: bool = False, **options: Unpack[Keywords]) -> Result | Preview:
    """Finds the Simpson's paradoxes of a table. docs/reference.md describes each option.

    `source` is the name of a table in the file `db` or on `connection`, a path, a DuckDB relation,
    or an Arrow, pandas, Polars or Spark table. With `table`, it is a SQLite file, a postgresql://
    URL, or an ADBC connection to either. Nothing is written unless `out` names a database file or
    a connection.
    """
    if unknown := sorted(options.keys() - Keywords.__optional_keys__):
        raise TypeError(f"run() got an unexpected keyword argument {unknown[0]!r}")
    reading, search = pick(InputOptions, options), pick(SearchOptions, options)
    session = pick(SessionOptions, options)
    db, connection, out = _places(options)

    with engine_errors(), ExitStack() as cleanup:
        workspace = Workspace(session.threads, session.memory_limit)
        cleanup.callback(workspace.close)
        target = None if out is None or dry_run else Target(workspace, out, session.schema, db)
        with workspace.stage("cells"):
            opened = open_source(
                workspace, source, reading, db, connection, session.spark, session.table
            )
            if db and out is None and opened.identity.kind != "table":
                opened.close()
                raise InputError("`db` names the database of a table. To write results, use `out`.")
            cells = make_cells(workspace, opened, reading)
            if cells.remote:
                cleanup.callback(cells.remote.close)
        with workspace.stage("plan"):
            plan = make_plan(workspace, cells, search)
        if dry_run:
            return _preview(cells, plan)
        if target:
            target.check(cells.source)
            if target.holds(cells.source, connection):
                # The source travels with its results, wherever the file is moved.
                cells = replace(cells, source=replace(cells.source, path=None))
        results = _search(workspace, cells, plan)
        with workspace.stage("write"):
            written = target.write(results, cells.source) if target else None
            workspace.detach_all()
        result = Result(results, workspace, written, fresh=True)
        cleanup.pop_all()
        return result


def _search(workspace: Workspace, cells: Cells, plan: Plan) -> Stored:
    """From cells to result tables, in the workspace."""
    workspace.execute("create schema results")
    narrator = Narrator(cells, plan)
    with workspace.joins_as_written():
        start_splits = partial(workspace.beside, narrator.tell_whole_table)
        splits = None if plan.shares_pairs else start_splits()
        with workspace.stage("materialize"):
            materialize(workspace, plan)
        splits = splits or start_splits()
        with workspace.stage("discover"):
            described = describe(workspace, plan)
            comparisons = discover(workspace, plan)
        with workspace.stage("results"):
            totals = build_groups(workspace, plan, described, comparisons)
        with workspace.stage("stories"):
            splits.result()
            narrator.tell_all(workspace)
            build_run(workspace, cells, plan, totals)
    return Stored(Store(workspace.connection, "memory", "results"))


def _preview(cells: Cells, plan: Plan) -> Preview:
    columns = [asdict(column) for column in cells.columns]
    depth = None if plan.exhaustive else plan.depth
    counts = cells.records, cells.dropped_records, plan.support
    return Preview(cells.source.name, columns, *counts, depth)


def _places(options: Keywords) -> tuple[Path | None, duckdb.DuckDBPyConnection | None, Any]:
    db = options.get("db")
    if any(str(place).startswith(POSTGRES) for place in (db, options.get("out"))):
        raise InputError(
            "Results go to a DuckDB file, and a PostgreSQL URL is only a source. "
            "Use: sqlnrsp run postgresql://user@host/database --table NAME"
        )
    if isinstance(db, duckdb.DuckDBPyConnection):
        return None, db, options.get("out")
    return None if db is None else Path(db), options.get("connection"), options.get("out")


def _signature() -> inspect.Signature:
    """For help() and notebooks, which do not see into Keywords."""
    defaults: dict[str, object] = {"db": None, "connection": None, "out": None}
    defaults |= {
        option.name: None if option.default == () else option.default for option in OPTIONS
    }
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in {**defaults, "dry_run": False}.items()
    ]
    source = inspect.Parameter("source", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return inspect.Signature([source, *keywords])


run.__signature__ = _signature()  # type: ignore[attr-defined]
