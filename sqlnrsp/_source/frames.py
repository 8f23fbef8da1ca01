"""Arrow, pandas and Polars tables."""

from typing import Any

import pyarrow as pa

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .local import LocalSource, describe
from .protocol import Identity, check_unique

_NAME = "_nrsp_frame"


class FrameSource(LocalSource):
    stored = True

    def __init__(self, workspace: Workspace, frame: Any) -> None:
        identity = Identity("data frame", "frame", "frame")
        table = _to_arrow(frame)
        table = pa.table(list(map(_readable, table.columns)), names=table.column_names)
        if not table.num_columns:
            raise InputError("The data frame has no columns. Load some data first.")
        check_unique(table.column_names, "The data frame")
        workspace.connection.register(_NAME, table)
        super().__init__(
            workspace, identity, describe(workspace.execute, _NAME, "The data frame"), _NAME
        )

    def close(self) -> None:
        super().close()
        self.workspace.connection.unregister(_NAME)


def _to_arrow(frame: Any) -> Any:
    library = type(frame).__module__.partition(".")[0]
    if library == "polars" and hasattr(frame, "columns" if hasattr(frame, "height") else "collect"):
        import polars

        widest = [name for name, kind in frame.collect_schema().items() if "Int128" in str(kind)]
        return frame.lazy().cast(dict.fromkeys(widest, polars.String)).collect().to_arrow()
    if library == "pandas" and hasattr(frame, "columns"):
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        columns = [_from_pandas(frame.iloc[:, i]) for i in range(frame.shape[1])]
        return pa.table(columns, names=[str(name) for name in frame.columns])
    if hasattr(frame, "__arrow_c_stream__") or hasattr(frame, "__arrow_c_array__"):
        try:
            return pa.table(frame)
        except (pa.ArrowException, TypeError, ValueError):
            pass
    raise InputError(
        f"A {type(frame).__name__} cannot be analysed. Pass a table's name, a path, a DuckDB "
        "relation, or an Arrow, pandas, Polars or Spark table."
    )


def _readable(column: Any) -> Any:
    """DuckDB has no half floats and no 256-bit decimals."""
    odd = pa.types.is_float16(column.type) or pa.types.is_decimal256(column.type)
    return column.cast(pa.float64()) if odd else column


def _from_pandas(series: Any) -> Any:
    try:
        array = pa.array(series, from_pandas=True)
        if not isinstance(getattr(array.type, "value_type", array.type), pa.BaseExtensionType):
            return array
    except (pa.ArrowException, OverflowError):
        pass
    # Mixed objects, intervals and periods read as they print.
    texts = series.astype(object).map(str).to_numpy(dtype=object)
    return pa.array(texts, pa.string(), mask=series.isna().to_numpy())
