"""A table that only a library can read. The columns in use are streamed into a scratch file."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from ..._engine.errors import Error, InputError, reason
from ..._engine.sql import literal
from ..._engine.workspace import Workspace
from ..local import LocalSource, describe
from ..paths import unglobbed
from ..protocol import Identity, check_unique

Scan = Callable[[list[str]], Iterable[Any]]  # from names of columns to Arrow batches
_ROW_GROUP = 120_000


@contextmanager
def library_errors(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # of any class, and a panic in Rust is no Exception
        raise InputError(
            f"The {kind} table {name} cannot be read: {reason(error)}. Check that it is whole, "
            "or load it in PySpark and pass the data frame to sqlnrsp.run."
        ) from None


class StreamedSource(LocalSource):
    stored = True

    def __init__(self, workspace: Workspace, identity: Identity, schema: Any, scan: Scan) -> None:
        check_unique(schema.names, identity.name)
        self.workspace, self._schema, self._scan = workspace, schema, scan
        self._copied: set[str] = set()
        empty = self._write(schema, [])
        columns = describe(workspace.execute, empty, identity.name)
        super().__init__(workspace, identity, columns, empty)

    def gather(self, names: list[str]) -> str:
        needed = self._needed(names, self._schema.names) or self._schema.names[:1]
        schema = pa.schema(map(self._schema.field, needed))
        if not self._copied.issuperset(schema.names):
            self._relation = self._write(schema, self._scan(schema.names))
            self._copied = set(schema.names)
        return super().gather(names)

    def decode_bytes(self) -> None:
        """These formats declare their text."""

    def _added_fields(self) -> dict[str, tuple[str, ...]]:
        fields = super()._added_fields()
        return {name: path for name, path in fields.items() if path[0] in self._copied}

    def _write(self, schema: Any, batches: Iterable[Any]) -> str:
        handle, path = tempfile.mkstemp(".parquet", dir=self.workspace.folder)
        os.close(handle)
        with parquet.ParquetWriter(path, schema, write_statistics=False) as writer:
            held = schema.empty_table()
            for batch in batches:
                held = pa.concat_tables([held, pa.table(batch).select(schema.names).cast(schema)])
                if len(held) >= _ROW_GROUP:
                    writer.write_table(held)
                    held = schema.empty_table()
            writer.write_table(held)
        return f"read_parquet({literal(unglobbed(path))}, hive_partitioning = false)"
