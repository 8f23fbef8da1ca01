"""The benchmark's synthetic warehouse as a Delta table, and the same rows as Parquet.

As a program, it times that Parquet file from an S3 server on loopback against the one on disk.
"""

import argparse
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import Measurement, analyse, in_turns, measure, print_table
from private_s3 import private_s3
from tables import warehouse

# In a process of its own, so that the benchmark's memory is not counted with this.
_WRITE = """
import deltalake, duckdb, sys
db, delta, parquet = sys.argv[1:]
events = duckdb.connect(db, read_only=True).table("events")
events.write_parquet(parquet)
deltalake.write_deltalake(delta, events, mode="overwrite")
"""
_UPLOAD = """
import pathlib, sys
sys.path.insert(0, sys.argv[1])
from private_s3 import Server
server = Server(sys.argv[2])
server.upload(pathlib.Path(sys.argv[3]), f"{server.new_bucket('lake')}/{sys.argv[3]}")
"""


def lake(folder: Path, rows: int) -> tuple[list[str], list[str]]:
    """The arguments of `sqlnrsp run` for the Delta table, and those for the Parquet file."""
    db, label = warehouse(folder, rows)[1], ["--label", "label"]
    delta, parquet = f"warehouse_{rows}_delta", f"warehouse_{rows}.parquet"
    if not (folder / delta / "_delta_log").exists():
        measure([sys.executable, "-c", _WRITE, db, delta, parquet], folder)
    return [delta, *label], [parquet, *label]


def time_store(folder: Path, rows: int, turns: int) -> None:
    """The server shares this machine's cores, so its work counts against the store."""
    file, *options = lake(folder, rows)[1]
    fingerprints = set()

    def run(source: str) -> Measurement:
        done, row = analyse(folder, source, *options, "--max-depth", 0)
        fingerprints.add(row["fingerprint"])
        return done

    with private_s3() as server:
        os.environ.update(server.environment)
        scripts = Path(__file__).resolve().parent
        measure([sys.executable, "-c", _UPLOAD, scripts, server.endpoint, file], folder)
        jobs = {source: partial(run, source) for source in (f"s3://lake/{file}", file)}
        store, disk = in_turns(jobs, turns).values()
    if len(fingerprints) != 1:
        sys.exit("The store and the disk gave different records.")
    ratio = f"{store.seconds / disk.seconds:.2f}x"
    print_table(
        ["S3, s", "MB", "disk, s", "its MB", "as long"], [[*store.cells, *disk.cells, ratio]]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5 * 10**6)
    parser.add_argument("--turns", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        time_store(Path(folder), arguments.rows, arguments.turns)


if __name__ == "__main__":
    main()
