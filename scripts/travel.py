"""Prints the bytes that leave Spark and PostgreSQL for a synthetic table of 24 attributes.

They are the bytes of the Arrow tables that a run receives, so they do not depend on the machine.
"""

import argparse
import logging
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb
from private_postgres import private_server

import sqlnrsp

Sources = Iterator[tuple[int, Any, str | None]]  # the rows, a source, and its table


def wide_table(rows: int) -> str:
    """Nearly every row is its own cell. a1 follows a0, which reverses its effect on y."""
    draws = "".join(f"(hash(hash(i, {a})) % 3)::int as a{a}, " for a in range(2, 24))
    return (
        "select (hash(hash(i, 0)) % 3)::int as a0, "
        "if(hash(hash(i, 24)) % 2 = 0, a0, (hash(hash(i, 1)) % 3)::int) as a1, "
        f"{draws}hash(hash(i, 25)) % 100 < 20 + 30 * a0 - 5 * a1 as y from range({rows}) as t (i)"
    )


def on_postgres() -> Sources:
    from adbc_driver_postgresql import dbapi

    with private_server() as server:
        for rows in (200_000, 2_000_000):
            with dbapi.connect(server.url(), autocommit=True) as owner, owner.cursor() as cursor:
                table = duckdb.connect().sql(wide_table(rows)).to_arrow_table()
                cursor.adbc_ingest("wide", table, mode="replace")
                cursor.executescript("analyze wide")
            yield rows, server.url(), "wide"


def on_spark() -> Sources:
    from pyspark.sql import SparkSession

    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
    builder = SparkSession.builder.master("local-cluster[2,1,1024]")
    builder = builder.config("spark.ui.enabled", "false").config("spark.log.level", "OFF")
    builder = builder.config("spark.ui.showConsoleProgress", "false")
    with tempfile.TemporaryDirectory() as folder, builder.getOrCreate() as session:
        for rows in (2_000_000, 20_000_000):
            path = str(Path(folder, f"{rows}.parquet"))
            duckdb.connect().sql(wide_table(rows)).write_parquet(path)
            yield rows, session.read.parquet(path), None


class Meter(logging.Handler):
    travelled = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.travelled += getattr(record, "travelled", 0)


def main() -> None:
    engines = {"postgres": on_postgres, "spark": on_spark}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=engines)
    parser.add_argument("--max-depth", type=int, default=0)
    arguments = parser.parse_args()
    log, meter = logging.getLogger("sqlnrsp"), Meter()
    log.setLevel(logging.DEBUG)
    log.addHandler(meter)
    for rows, source, table in engines[arguments.engine]():
        meter.travelled = 0
        sqlnrsp.run(source, table=table, labels="y", max_depth=arguments.max_depth).close()
        print(f"{arguments.engine}: {rows:,} rows, {meter.travelled:,} bytes", flush=True)


if __name__ == "__main__":
    main()
