"""A run, from its options through every stage to its result."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal, overload

import duckdb

from ._cells import make_cells
from ._discovery import discover
from ._errors import InputError
from ._lattice import make_plan, materialize
from ._options import InputOptions, SearchOptions, check_count
from ._result import Result
from ._results.build import build_results
from ._results.store import Store
from ._results.target import Target
from ._source import open_source
from ._workspace import Workspace, engine_errors

Names = str | Iterable[str] | None
PathLike = str | os.PathLike[str]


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
def run(source: Any, *, dry_run: Literal[True], **options: Any) -> Preview: ...
@overload
def run(source: Any, *, dry_run: Literal[False] = False, **options: Any) -> Result: ...
@overload
def run(source: Any, *, dry_run: bool, **options: Any) -> Result | Preview: ...
def run(  # type: ignore[misc]
    source: Any,
    *,
    db: PathLike | duckdb.DuckDBPyConnection | None = None,
    connection: duckdb.DuckDBPyConnection | None = None,
    spark: str | None = None,
    out: PathLike | duckdb.DuckDBPyConnection | None = None,
    schema: str | None = None,
    labels: Mapping[str, object] | Names = None,
    attributes: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    successes: Names = None,
    trials: str | None = None,
    null: Names = None,
    missing: str = "category",
    bins: int = 4,
    cuts: Mapping[str, str | Sequence[float]] | Names = None,
    fold_case: bool = False,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    kind: str = "reversal",
    strata: str = "shared",
    min_support: int | float | str = "0.1%",
    max_depth: int | str = "auto",
    compare: Names = None,
    separators: Names = None,
    separator_size: int = 1,
    keep_lattice: bool = False,
    max_groups: int = 2_000_000,
    effort: float = 1,
    threads: int | None = None,
    memory_limit: str | None = None,
    dry_run: bool = False,
) -> Result | Preview:
    """Finds the Simpson's paradoxes of a table. docs/reference.md describes each option.

    `source` is the name of a table in the file `db` or on `connection`, a path, a DuckDB relation,
    or an Arrow, pandas, Polars or Spark table. Nothing is written unless `out` names a database
    file or a connection.
    """
    reading = InputOptions(
        labels=_texts(labels),
        attributes=_texts(attributes),
        exclude=_texts(exclude),
        where=_text("where", where),
        weight=_text("weight", weight),
        successes=_texts(successes),
        trials=_text("trials", trials),
        null=_texts(null),
        missing=missing,
        bins=bins,
        cuts=_texts(cuts),
        fold_case=fold_case,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    search = SearchOptions(
        kind=kind,
        strata=strata,
        min_support=str(min_support),
        max_depth=str(max_depth),
        compare=_texts(compare),
        separators=_texts(separators),
        separator_size=separator_size,
        keep_lattice=keep_lattice,
        max_groups=max_groups,
        effort=effort,
    )
    if isinstance(db, duckdb.DuckDBPyConnection):
        db, connection = None, db
    if threads is not None:
        check_count("--threads", threads, 1, 1024)
    if schema is not None and (_text("schema", schema) or "").lower() in (
        "",
        "information_schema",
        "pg_catalog",
    ):
        raise InputError(f"--schema {schema!r} cannot hold tables. Choose another name.")

    with engine_errors(), ExitStack() as cleanup:
        workspace = Workspace(threads, memory_limit)
        cleanup.callback(workspace.close)
        db = None if db is None else Path(db)
        target = None if out is None or dry_run else Target(workspace, out, schema, db)
        with workspace.stage("cells"):
            opened = open_source(workspace, source, reading, db, connection, spark)
            if db and out is None and opened.identity.kind != "table":
                raise InputError("`db` names the database of a table. To write results, use `out`.")
            cells = make_cells(workspace, opened, reading)
        with workspace.stage("plan"):
            plan = make_plan(workspace, cells, search)
        if dry_run:
            columns = [asdict(column) for column in cells.columns]
            depth = None if plan.exhaustive else plan.depth
            counts = cells.records, cells.dropped_records, plan.support
            return Preview(cells.source.name, columns, *counts, depth)
        if target:
            target.check(cells.source)
            if target.holds(cells.source, connection):
                # The source travels with its results, wherever the file is moved.
                cells = replace(cells, source=replace(cells.source, path=None))
        with workspace.joins_as_written():
            with workspace.stage("materialize"):
                materialize(workspace, plan)
            with workspace.stage("discover"):
                count_comparisons = discover(workspace, plan)
            with workspace.stage("results"):
                build_results(workspace, cells, plan, count_comparisons)
        store = Store(workspace.connection, "memory", "results")
        with workspace.stage("write"):
            written = target.write(store, cells.source, kind) if target else None
            workspace.detach_all()
        result = Result(store, workspace, written, fresh=True)
        cleanup.pop_all()
        return result


def _text(name: str, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value or None
    raise InputError(f"`{name}` must be a string, not a {type(value).__name__}.")


def _texts(items: Any) -> tuple[str, ...]:
    if items is None:
        return ()
    if isinstance(items, Mapping):
        return tuple(f"{name}={','.join(_texts(value))}" for name, value in items.items())
    several = isinstance(items, Iterable) and not isinstance(items, str)
    return tuple(map(str, items if several else [items]))
