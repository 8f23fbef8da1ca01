"""Synthetic tables with planted paradoxes, after the appendix of Yang, Pei, Yang and Xie (2025)."""

import json
import os
from contextlib import closing
from pathlib import Path
from typing import Any, cast

import duckdb
import numpy as np
import pyarrow as pa

from .._api.rows import Planted
from .._engine.errors import InputError, check_count
from .._engine.files import check_writable, staged
from .._engine.sql import identifier, literal, render
from .._engine.workspace import Workspace, engine_errors
from .planting import Design, Rows, attribute_name, label_name, plant, value_name

_FORMATS = {
    ".csv": "format csv, header",
    ".csv.gz": "format csv, header, compression gzip",
    ".parquet": "format parquet",
}
_DATABASES = (".duckdb", ".db")
_MOST_COPIES = 1024  # in one row, so that expanding a batch of rows takes little memory


def generate(
    out: str | os.PathLike[str],
    *,
    table: str = "synthetic",
    attributes: int = 8,
    labels: int = 4,
    values: int = 8,
    records: int = 100_000,
    seed: int = 0,
    shape: str = "uniform",
    sibling: bool = True,
    separator: bool = True,
    statistic: bool = True,
    paradox_size: int | None = None,
    max_distinct: int | None = None,
    manifest: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> list[Planted]:
    """Writes a synthetic table to a CSV, Parquet or DuckDB file, and returns what it planted."""
    design = Design(
        attributes,
        labels,
        values,
        records,
        shape,
        sibling,
        separator,
        statistic,
        paradox_size,
        max_distinct,
    )
    check_count("--seed", seed, 0)
    path = Path(out)
    options = next((o for end, o in _FORMATS.items() if path.name.lower().endswith(end)), None)
    if options is None and path.suffix.lower() not in _DATABASES:
        raise InputError(
            f"The format of '{out}' is unknown. End its name in .csv, .parquet or .duckdb."
        )
    if manifest and Path(manifest).resolve() == path.resolve():
        raise InputError("--manifest names the output itself. Give it a file of its own.")
    for file in filter(None, [options and path, manifest and Path(manifest)]):
        check_writable(Path(file))
        if Path(file).exists() and not overwrite:
            raise InputError(f"'{file}' exists already. Choose another name, or pass --overwrite.")

    rows, planted = plant(design, seed)
    with engine_errors(), closing(Workspace(threads=1, memory_limit="500MB")) as workspace:
        workspace.connection.register("planted", _to_arrow(design, rows))
        query = render("synthetic/expand")
        if options:
            with staged(path) as draft:
                workspace.execute(f"copy ({query}) to {literal(str(draft))} ({options})")
        else:
            _write_table(workspace, path, table, query, overwrite)
        if manifest:
            with staged(Path(manifest)) as draft:
                draft.write_text(json.dumps(planted, indent=1) + "\n")
    return cast(list[Planted], planted)


def _to_arrow(design: Design, rows: Rows) -> Any:
    codes, outcomes, copies = (np.array(column) for column in zip(*rows, strict=True))
    pieces = -(-copies // _MOST_COPIES)
    source = np.repeat(np.arange(len(rows)), pieces)
    sizes = np.full(len(source), _MOST_COPIES)
    sizes[np.cumsum(pieces) - 1] = copies - (pieces - 1) * _MOST_COPIES
    names = pa.array([value_name(code) for code in range(design.values)])
    columns = {attribute_name(a): names.take(codes[source, a]) for a in range(design.attributes)}
    columns |= {label_name(y): outcomes[source, y].astype(np.int8) for y in range(design.labels)}
    return pa.table(columns | {"copies": sizes})


def _write_table(workspace: Workspace, path: Path, table: str, query: str, overwrite: bool) -> None:
    if not table:
        raise InputError("--table is empty. Give the table a name.")
    name = identifier(workspace.attach(path, write=True), "main", table)
    try:
        workspace.execute(
            f"{'create or replace' if overwrite else 'create'} table {name} as {query}"
        )
    except duckdb.CatalogException:
        raise InputError(
            f"'{path}' has a table or view {table!r} already. Choose another --table"
            + ("." if overwrite else ", or pass --overwrite.")
        ) from None
