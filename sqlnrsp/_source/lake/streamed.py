"""A table that only a library can read. The columns in use are streamed into a scratch file."""

import os
import re
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from ..._engine.errors import Error, InputError
from ..._engine.sql import literal
from ..._engine.urls import without_password
from ..._engine.workspace import Workspace
from ..local import LocalSource, describe
from ..pandas_types import restore_types, types_in
from ..paths import unglobbed
from ..places import Place
from ..protocol import Identity, check_unique

Scan = Callable[[list[str]], Iterable[Any]]  # from names of columns to Arrow batches
_ROW_GROUP = 120_000
_GONE = re.compile(  # in the words of deltalake and pyiceberg
    r"Object at location (.+) not found|File not found: (.+)|does not exist: (.+)"
)


def elsewhere(name: str, kind: str, file: str) -> InputError:
    return InputError(
        f"The {kind} table {name} lists {without_password(file)!r}, which lies in another store or "
        "on another machine. Name the table where its files are, or copy all of it."
    )


def lost_file(name: str, kind: str, file: str) -> InputError:
    cure = "If VACUUM removed it, restore it, or run FSCK REPAIR TABLE to drop its rows."
    if kind == "Iceberg":
        cure = "If its snapshot has expired, name the table's current metadata."
    return InputError(
        f"The {kind} table {name} lists {file!r}, which is not there. {cure} If the table was "
        "copied, copy all of it."
    )


@contextmanager
def library_errors(name: str, kind: str, place: Place) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # of any class, and a panic in Rust is no Exception
        why = place.reason(error)
        if gone := _GONE.search(why):
            raise lost_file(name, kind, next(filter(None, gone.groups()))) from None
        raise place.failure(error) or InputError(
            f"The {kind} table {name} cannot be read: {why}. Check that it is whole, "
            "or load it in PySpark and pass the data frame to sqlnrsp.run."
        ) from None


class StreamedSource(LocalSource):
    stored = True

    def __init__(self, workspace: Workspace, identity: Identity, schema: Any, scan: Scan) -> None:
        check_unique(schema.names, identity.name)
        self.workspace, self._schema, self._scan = workspace, schema, scan
        self._copied: set[str] = set()
        self.identity, self._notes = identity, types_in(schema)
        empty = self._write(schema, [])
        super().__init__(
            workspace, identity, describe(workspace.execute, empty, identity.name), empty
        )
        self._stored = dict(self.columns)
        self._relation = restore_types(empty, self.columns, self._notes)

    def gather(self, names: list[str]) -> str:
        needed = self._needed(names, self._schema.names) or self._schema.names[:1]
        schema = pa.schema(map(self._schema.field, needed))
        if not self._copied.issuperset(schema.names):
            rows = self._write(schema, self._scan(schema.names))
            self._relation = restore_types(rows, {n: self._stored[n] for n in needed}, self._notes)
            self._copied = set(schema.names)
        return super().gather(names)

    def decode_bytes(self, excluded: Collection[str]) -> None:
        """These formats declare their text."""

    def _added_fields(self) -> dict[str, tuple[str, ...]]:
        fields = super()._added_fields()
        return {name: path for name, path in fields.items() if path[0] in self._copied}

    def _write(self, schema: Any, batches: Iterable[Any]) -> str:
        handle, path = tempfile.mkstemp(".parquet", dir=self.workspace.folder)
        os.close(handle)
        with (
            parquet.ParquetWriter(path, schema, write_statistics=False) as writer,
            self.workspace.progress(f"reading {self.identity.name}") as tell,
        ):
            held, rows = [], 0
            for batch in batches:
                held.append(pa.table(batch).select(schema.names).cast(schema))
                tell(f"{(rows := rows + len(batch)):,} rows")
                if sum(map(len, held)) >= _ROW_GROUP:
                    writer.write_table(pa.concat_tables(held))
                    held.clear()
            if held:
                writer.write_table(pa.concat_tables(held))
        return f"read_parquet({literal(unglobbed(path))}, hive_partitioning = false)"
