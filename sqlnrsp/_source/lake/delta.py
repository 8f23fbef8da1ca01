"""A Delta table, as of its latest version."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import pyarrow as pa

from ..._engine.errors import InputError, listing, missing_extra
from ..._engine.sql import identifier, literal
from ..._engine.workspace import Workspace
from ..files.parquet import ParquetSource
from ..given import Given, Recorded
from ..local import describe
from ..paths import identify, unglobbed
from ..protocol import UNNAMED, Identity, Source
from .streamed import StreamedSource, library_errors

try:
    from deltalake import DeltaTable
except ImportError:
    raise missing_extra("A Delta table", "delta") from None

# With only these features, a live file means what it would as plain Parquet.
_PLAIN = {"timestampNtz", "v2Checkpoint", "vacuumProtocolCheck"}
# A feature that is not listed may change what the files mean, in a way that the library ignores.
_READABLE = _PLAIN | {"columnMapping", "deletionVectors", "variantType", "variantType-preview"}
_MOST_FILES_SHOWN = 20  # in the query of `show --sql`


def open_delta(workspace: Workspace, given: Given) -> Source:
    return _open(workspace, given.path)


def reopen_delta(workspace: Workspace, recorded: Recorded) -> Source | None:
    path = recorded.identity.path
    return _open(workspace, Path(path).absolute()) if path else None


def _open(workspace: Workspace, path: Path) -> Source:
    identity, root = identify(path, "delta"), path.resolve()
    with library_errors(identity.name, "Delta"):
        table = DeltaTable(root.as_uri())
        features = set(table.protocol().reader_features or ())
        if unknown := sorted(features - _READABLE):
            raise InputError(
                f"The Delta table {identity.name} uses {listing(unknown)}, which cannot be read "
                "here. Load it in PySpark, and pass the data frame to sqlnrsp.run."
            )
        schema = pa.schema(table.schema().to_arrow())
        added = pa.table(table.get_add_actions())
        files = [_locate(root, name, identity) for name in added["path"].to_pylist()]
        metadata = table.metadata()
    plain = (
        features <= _PLAIN
        and metadata.configuration.get("delta.columnMapping.mode", "none") == "none"
        and not any(pa.types.is_binary(schema.field(n).type) for n in metadata.partition_columns)
        and "file_index" not in map(str.lower, schema.names)  # it would hide DuckDB's own
    )
    if files and plain:
        partitions = {
            name: added["partition"].combine_chunks().field(name).to_pylist()
            for name in metadata.partition_columns
        }
        return _read_directly(workspace, identity, schema, files, partitions)

    def scan(names: list[str]) -> Iterator[Any]:
        with library_errors(identity.name, "Delta"):
            yield from pa.RecordBatchReader.from_stream(table.scan(columns=names))

    return StreamedSource(workspace, identity, schema, scan)


def _locate(root: Path, name: str, identity: Identity) -> Path:
    """The log names each file by a URL, which is mostly relative."""
    url = urlsplit(name)
    if url.netloc or not (file := root / unquote(url.path)).is_file():
        raise InputError(
            f"The Delta table {identity.name} lists {unquote(name)!r}, which is not on this "
            "machine. Copy the whole table."
        )
    return file


def _read_directly(
    workspace: Workspace,
    identity: Identity,
    schema: Any,
    files: list[Path],
    partitions: dict[str, list[Any]],
) -> Source:
    """Partitions take their values from the log, since a folder's name need not tell them."""
    listed = literal([unglobbed(file) for file in files])
    rows = f"read_parquet({listed}, union_by_name = true, hive_partitioning = false)"
    held = {column.name.casefold() for column in describe(workspace.execute, rows, identity.name)}
    types = workspace.connection.from_arrow(schema.empty_table()).types

    def value(name: str, kind: object) -> str:
        if name in partitions:
            texts = [None if one is None else str(one) for one in partitions[name]]
            return f"cast({literal(texts)} as {kind}[])[file_index::bigint + 1]"
        return identifier(name) if name.casefold() in held else f"cast(null as {kind})"

    pairs = zip(schema.names, types, strict=True)
    columns = ", ".join(f"{value(name, kind)} as {identifier(name)}" for name, kind in pairs)
    relation = f"(select {columns} from {rows})"
    origin = relation if len(files) <= _MOST_FILES_SHOWN else UNNAMED
    described = describe(workspace.execute, relation, identity.name)
    return ParquetSource(workspace, identity, described, relation, origin)
