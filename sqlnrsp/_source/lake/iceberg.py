"""An Iceberg table, as of its latest metadata, with no catalog."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._engine.errors import InputError, missing_extra
from ..._engine.shell import command
from ..._engine.workspace import Workspace
from ..given import Given, Recorded
from ..paths import identify
from ..protocol import Identity, Source
from . import ICEBERG_METADATA
from .streamed import StreamedSource, library_errors

try:
    from pyiceberg.expressions import AlwaysTrue
    from pyiceberg.io.pyarrow import ArrowScan, PyArrowFile, PyArrowFileIO, schema_to_pyarrow
    from pyiceberg.schema import Schema
    from pyiceberg.serializers import Compressor, FromByteStream
    from pyiceberg.table import DataScan
    from pyiceberg.table.metadata import TableMetadata
except ImportError:
    raise missing_extra("An Iceberg table", "iceberg") from None


class _LocalFiles(PyArrowFileIO):
    """Metadata holds absolute paths. A table that was copied is read where it now lies."""

    def __init__(self, written_at: str, root: Path) -> None:
        super().__init__()
        self._old, self._root = _plain(written_at).rstrip("/") + "/", root

    def new_input(self, location: str) -> PyArrowFile:
        path = self._root / _plain(location).removeprefix(self._old)
        if "://" in _plain(location).removeprefix(self._old) or not path.is_file():
            raise FileNotFoundError(f"it lists {location!r}, which is not on this machine")
        return PyArrowFile(location, str(path), self.fs_by_scheme("file", None))


def _plain(location: str) -> str:
    return re.sub("^file:(//)?", "", location)


def open_iceberg(workspace: Workspace, given: Given) -> Source:
    return _open(workspace, given.path)


def reopen_iceberg(workspace: Workspace, recorded: Recorded) -> Source | None:
    path = recorded.identity.path
    return _open(workspace, Path(path).absolute()) if path else None


def _open(workspace: Workspace, path: Path) -> Source:
    root = (path if path.is_dir() else path.parent.parent).resolve()
    named = identify(path, "iceberg")
    identity = Identity(named.name, named.kind, identify(root).stem, named.path)
    with library_errors(identity.name, "Iceberg"):
        metadata = _latest(path) if path.is_dir() else _read(path)
        # Not the library's own choice of reader, which the table's properties could name.
        files = _LocalFiles(metadata.location, root)
        tasks = list(DataScan(metadata, files).plan_files())
        schema = schema_to_pyarrow(metadata.schema(), include_field_ids=False)

    def scan(names: list[str]) -> Iterator[Any]:
        with library_errors(identity.name, "Iceberg"):
            wanted = Schema(*(one for one in metadata.schema().fields if one.name in names))
            reader = ArrowScan(metadata, files, wanted, AlwaysTrue())
            for task in tasks:  # given all, it would hold them all in memory
                yield from reader.to_record_batches([task])

    return StreamedSource(workspace, identity, schema, scan)


def _read(file: Path) -> TableMetadata:
    packed = Compressor.get_compressor(".gz.metadata.json" if ".gz" in file.name else "")
    with file.open("rb") as stream:
        try:
            return FromByteStream.table_metadata(stream, compression=packed)
        except Exception as error:
            raise ValueError(f"{file.name} is not valid metadata") from error


def _latest(root: Path) -> TableMetadata:
    """Only a catalog knows for sure. The highest version is the latest, unless it has a rival."""
    versions: dict[int, list[Path]] = {}
    for file in sorted(root.glob(f"metadata/{ICEBERG_METADATA}")):
        if number := re.match(r"v?([0-9]+)[-.]", file.name):
            versions.setdefault(int(number[1]), []).append(file)
    if not versions:
        raise ValueError("no file of its metadata has a version number")
    highest = versions[max(versions)]
    # A failed commit leaves a second file of its version, and a dropped table leaves all of its.
    doubled = any(len(files) > 1 for files in versions.values())
    rivals = [one for files in versions.values() for one in files] if doubled else highest
    read = {file: _read(file) for file in {*rivals, *versions[min(versions)]}}
    if len(highest) > 1 or len({one.table_uuid for one in read.values()}) > 1:
        newest = max(sorted(read), key=lambda file: read[file].last_updated_ms)
        raise InputError(
            f"The Iceberg folder {root} holds more than one line of versions, and only its "
            f"catalog knows the current one. Name that file. The newest: {command('run', newest)}"
        )
    return read[highest[0]]
