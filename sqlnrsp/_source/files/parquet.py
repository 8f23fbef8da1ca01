"""Parquet, which DuckDB reads."""

from pathlib import Path

import duckdb

from ..._engine.sql import literal
from ..._engine.workspace import Workspace
from ..local import LocalSource, describe
from ..pandas_types import duration_notes, restore_types
from ..paths import unglobbed
from ..protocol import UNNAMED, Identity, Source
from .decoding import File


class ParquetSource(LocalSource):
    stored = in_dictionaries = True

    def is_unreadable(self, error: Exception) -> bool:
        """Damage inside a file shows only as its pages are read, and as errors of any class."""
        if isinstance(error, duckdb.IOException):
            return "not read enough" in str(error)
        spared = isinstance(error, duckdb.OutOfMemoryException | duckdb.InterruptException)
        return isinstance(error, duckdb.Error | UnicodeDecodeError) and not spared


def open_parquet_file(workspace: Workspace, identity: Identity, file: File) -> Source:
    # A folder that a lone file happens to lie in is no partition of it.
    relation = f"read_parquet({literal(unglobbed(file.path))}, hive_partitioning = false)"
    return open_parquet(workspace, identity, relation, file.path, file.lasting)


def open_parquet(
    workspace: Workspace, identity: Identity, relation: str, first: Path, lasting: bool
) -> Source:
    """The `first` of the relation's files may hold pandas' notes on the columns."""
    columns = describe(workspace.execute, relation, identity.name)
    source = ParquetSource(workspace, identity, columns, relation)
    stored = f"select decode(key), value from parquet_kv_metadata({literal(unglobbed(first))})"
    notes: dict[str, bytes] = dict(
        source.fetch(f"{stored} where key in ('pandas', 'ARROW:schema')")
    )
    if "pandas" in notes:
        relation = restore_types(relation, source.columns, notes["pandas"])
    elif notes:
        relation = restore_types(relation, source.columns, duration_notes(notes["ARROW:schema"]))
    origin = relation if lasting else UNNAMED
    return ParquetSource(workspace, identity, source.columns.values(), relation, origin)
