"""The benchmark's synthetic warehouse as a Delta table, and the same rows as Parquet."""

import sys
from pathlib import Path

from measure import measure
from tables import warehouse

# In a process of its own, so that the benchmark's memory is not counted with this.
_WRITE = """
import deltalake, duckdb, sys
db, delta, parquet = sys.argv[1:]
events = duckdb.connect(db, read_only=True).table("events")
events.write_parquet(parquet)
deltalake.write_deltalake(delta, events, mode="overwrite")
"""


def lake(folder: Path, rows: int) -> tuple[list[str], list[str]]:
    """The arguments of `sqlnrsp run` for the Delta table, and those for the Parquet file."""
    db, label = warehouse(folder, rows)[1], ["--label", "label"]
    delta, parquet = f"warehouse_{rows}_delta", f"warehouse_{rows}.parquet"
    if not (folder / delta / "_delta_log").exists():
        measure([sys.executable, "-c", _WRITE, db, delta, parquet], folder)
    return [delta, *label], [parquet, *label]
