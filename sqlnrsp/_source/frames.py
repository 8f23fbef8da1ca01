"""Arrow, pandas and Polars tables, and Arrow files."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from .._engine.errors import InputError
from .._engine.workspace import Workspace, reason
from .given import Given
from .local import LocalSource, describe
from .pandas_types import restore_types
from .protocol import Identity, Source, check_unique

_NAME = "_nrsp_frame"


class FrameSource(LocalSource):
    stored = True

    def __init__(self, workspace: Workspace, identity: Identity, table: Any, shown: str) -> None:
        notes = (table.schema.metadata or {}).get(b"pandas")
        table = pa.table(list(map(readable, table.columns)), names=table.column_names)
        if not table.num_columns:
            raise InputError(f"{shown} has no columns. Load some data first.")
        check_unique(table.column_names, shown)
        workspace.connection.register(_NAME, table)
        columns = [
            replace(column, coded=column.kind == "integer" and is_unordered_category(field.type))
            for column, field in zip(
                describe(workspace.execute, _NAME, shown), table.schema, strict=True
            )
        ]
        super().__init__(workspace, identity, columns, _NAME)
        if notes:
            self._relation = restore_types(_NAME, self.columns, notes)

    def close(self) -> None:
        super().close()
        self.workspace.connection.unregister(_NAME)


def open_frame(workspace: Workspace, given: Given) -> Source:
    identity = Identity("data frame", "frame", "frame")
    return FrameSource(workspace, identity, _to_arrow(given.source), "The data frame")


def open_arrow_file(workspace: Workspace, identity: Identity, path: Path) -> Source:
    """Feather and the IPC file format, which are one, or an IPC stream."""
    try:
        file = pa.memory_map(str(path))
        is_stream = file.read_at(6, 0) != b"ARROW1"
        file.seek(0)
        table = (pa.ipc.open_stream if is_stream else pa.ipc.open_file)(file).read_all()
        table.validate(full=True)  # DuckDB trusts the offsets that it is given
        return FrameSource(workspace, identity, table, identity.name)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{identity.name} cannot be read as Arrow: {reason(error)}. Check that it is whole."
        ) from None


def _to_arrow(frame: Any) -> Any:
    libraries = {kind.__module__.partition(".")[0] for kind in type(frame).__mro__}
    if "polars" in libraries and hasattr(
        frame, "columns" if hasattr(frame, "height") else "collect"
    ):
        return _from_polars(frame.lazy())
    if "pandas" in libraries and hasattr(frame, "columns"):
        # A level that is also a column is there already.
        levels = [i for i, name in enumerate(frame.index.names) if name not in frame.columns]
        if any(frame.index.names[i] is not None for i in levels):
            frame = frame.reset_index(level=levels, allow_duplicates=True)
        columns = [_from_pandas(frame.iloc[:, i]) for i in range(frame.shape[1])]
        return pa.table(columns, names=[str(name) for name in frame.columns])
    if hasattr(frame, "__arrow_c_stream__") or hasattr(frame, "__arrow_c_array__"):
        with suppress(pa.ArrowException, TypeError, ValueError):
            return pa.table(frame)
    raise InputError(
        f"A {type(frame).__name__} cannot be analysed. Pass a table's name, a path, a DuckDB "
        "relation, or an Arrow, pandas, Polars or Spark table."
    )


def readable(column: Any) -> Any:
    """DuckDB has no half floats and no 256-bit decimals."""
    if getattr(column.type, "extension_name", None) == "pandas.period":
        return pa.chunked_array([chunk.storage for chunk in column.chunks], pa.int64())
    odd = pa.types.is_float16(column.type) or pa.types.is_decimal256(column.type)
    return column.cast(pa.float64()) if odd else column


def is_unordered_category(kind: Any) -> bool:
    return bool(pa.types.is_dictionary(kind) and not kind.ordered)


def _from_polars(frame: Any) -> Any:
    import polars

    def portable(kind: Any) -> Any:
        """Arrow has no 128-bit integers, at any depth."""
        if isinstance(kind, polars.Struct):
            return polars.Struct({field.name: portable(field.dtype) for field in kind.fields})
        if isinstance(kind, polars.Array):
            return polars.Array(portable(kind.inner), kind.size)
        if isinstance(kind, polars.List):
            return polars.List(portable(kind.inner))
        return polars.String if str(kind).endswith("Int128") else kind

    schema = frame.collect_schema()
    casts = {name: portable(kind) for name, kind in schema.items() if "Int128" in str(kind)}
    return frame.cast(casts).collect().to_arrow()


def _from_pandas(series: Any) -> Any:
    if hasattr(series, "sparse"):
        series = series.sparse.to_dense()
    with suppress(pa.ArrowException, OverflowError):
        array = pa.array(series, from_pandas=True)
        if pa.types.is_binary(array.type):
            # Readers of ARFF and SAS give text as bytes. What is not UTF-8 stays binary.
            with suppress(pa.ArrowInvalid):
                return array.cast(pa.string())
        if not isinstance(getattr(array.type, "value_type", array.type), pa.BaseExtensionType):
            return array
    # Mixed objects, intervals and periods read as they print.
    texts = series.astype(object).map(str).to_numpy(dtype=object)
    return pa.array(texts, pa.string(), mask=series.isna().to_numpy())
