"""Parquet: a file, a folder or a glob."""

import re
from itertools import takewhile
from pathlib import Path

import duckdb

from ..._engine.errors import InputError, unknown
from ..._engine.sql import literal
from ..._engine.workspace import Workspace, reason
from ..local import LocalSource, describe
from ..pandas_types import restore_types
from ..paths import alias, as_text, has_table_ending, is_hidden, is_text
from ..protocol import UNNAMED, Identity, Source
from .decoding import File
from .text import unglobbed


class ParquetSource(LocalSource):
    stored = True

    def __init__(
        self, workspace: Workspace, identity: Identity, relation: str, first: str, lasting: bool
    ) -> None:
        super().__init__(
            workspace, identity, describe(workspace.execute, relation, identity.name), relation
        )
        notes = self.fetch(
            f"select value from parquet_kv_metadata({literal(unglobbed(first))}) "
            "where key = 'pandas'"
        )
        if notes:
            self._relation = restore_types(relation, self.columns, notes[0][0])
        self._origin = self._relation if lasting else UNNAMED

    def is_unreadable(self, error: Exception) -> bool:
        """Damage inside a file shows only as its pages are read, and as errors of any class."""
        if isinstance(error, duckdb.IOException):
            return "not read enough" in str(error)
        spared = isinstance(error, duckdb.OutOfMemoryException | duckdb.InterruptException)
        return isinstance(error, duckdb.Error | UnicodeDecodeError) and not spared


def open_parquet_file(workspace: Workspace, identity: Identity, file: File) -> Source:
    # A folder that a lone file happens to lie in is no partition of it.
    relation = f"read_parquet({literal(unglobbed(file.path))}, hive_partitioning = false)"
    return ParquetSource(workspace, identity, relation, str(file.path), file.lasting)


def open_parquet_files(workspace: Workspace, identity: Identity, path: Path) -> Source:
    fixed = list(takewhile(lambda part: not re.search(r"[*?[]", part), path.parts))
    if path.is_dir():
        root, below = path.absolute(), "**/*.parquet"
    elif len(fixed) < len(path.parts):
        root, below = Path(*fixed).absolute(), "/".join(path.parts[len(fixed) :])
    else:
        raise _no_files(path)
    if ".." in root.parts:  # DuckDB lists files by another spelling of such a path
        root = root.resolve()
    lasting = is_text(root)
    root = root if lasting else alias(root, workspace.folder)
    pattern, found, kept = _list_files(workspace, root, below)
    if not path.is_dir():
        kept = kept or found  # a glob may ask for just such names
    if not kept:
        raise _no_files(path)
    if not all(name.lower().endswith((".parquet", ".pq")) for name in kept):
        raise InputError(
            f"{identity.name} is not one regular file, nor Parquet files alone. Name a single file."
        )
    partitioned = any("=" in str(Path(name).relative_to(root).parent) for name in kept)
    if partitioned and "=" in str(root):
        # DuckDB takes every folder of a path for a partition, those above the table's too.
        root, lasting = alias(root, workspace.folder), False
        pattern, found, kept = _list_files(workspace, root, below)
    files = pattern if kept == found else [unglobbed(name) for name in kept]
    options = "union_by_name = true"
    if not partitioned:
        options += ", hive_partitioning = false"
    relation = f"read_parquet({literal(files)}, {options})"
    return ParquetSource(workspace, identity, relation, kept[0], lasting)


def _list_files(workspace: Workspace, root: Path, below: str) -> tuple[str, list[str], list[str]]:
    """The pattern, the files that it finds, and those of them that belong to the table."""
    pattern = f"{unglobbed(root)}/{below}"
    try:
        found = [name for (name,) in workspace.execute(f"from glob({literal(as_text(pattern))})")]
    except (duckdb.DataError, duckdb.ProgrammingError, UnicodeDecodeError) as error:
        raise InputError(
            f"The files in {as_text(root)} cannot be listed ({reason(error)}). "
            "Give them names in UTF-8."
        ) from None
    kept = [name for name in found if not is_hidden(Path(name).relative_to(root).parts)]
    return pattern, found, kept


def _no_files(path: Path) -> InputError:
    name = as_text(path)
    if path.is_dir():
        return InputError(f"The folder {name} holds no .parquet file. Name a file in it instead.")
    if path.exists():
        return InputError(
            f"{name} is not one regular file. Name one, or pipe the table into: sqlnrsp run -"
        )
    beside = path.parent.iterdir() if path.parent.is_dir() else ()
    if known := [as_text(other) for other in beside if has_table_ending(other.name)]:
        return unknown("file", name, sorted(known))
    return InputError(f"There is no file '{name}'. Check the path.")
