"""Rows that stay on a Spark cluster. The queries are the cells stage's own, in Spark's dialect."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._engine.errors import InputError, LimitError, ResourceError, missing_extra
from .._engine.sql import macros
from .._engine.workspace import Row, Workspace, reason
from .files import file_stem
from .protocol import COPIES, Column, Identity, Source, check_unique

try:
    from pyspark.errors import PySparkException
    from pyspark.sql import SparkSession, types
except ImportError:
    raise missing_extra("Spark", "spark") from None

# The cells cross the driver's heap once as Arrow, whatever spark.driver.maxResultSize allows.
_DRIVER_SHARE = 0.5
_BYTES_PER_FIELD = 16
_KINDS = {
    types.StringType: "text",
    types.IntegralType: "integer",
    types.FractionalType: "number",
    types.DateType: "date",
    types.TimestampNTZType: "date",
    types.TimestampType: "instant",
    types.ArrayType: "nested",
    types.MapType: "nested",
    types.StructType: "nested",
    types.BinaryType: "nested",
    types.VariantType: "nested",
}


class SparkSource(Source):
    dialect = "spark"

    def __init__(self, workspace: Workspace, frame: Any, identity: Identity) -> None:
        check_unique(frame.columns, identity.name)
        columns = [
            Column(
                f.name,
                next((k for t, k in _KINDS.items() if isinstance(f.dataType, t)), "other"),
                single=isinstance(f.dataType, types.FloatType),
            )
            for f in frame.schema
        ]
        super().__init__(identity, columns, f"sqlnrsp_{uuid.uuid4().hex}")
        self.workspace = workspace
        self._session = frame.sparkSession
        # Dropping a view uncaches its plan, so the view gets a plan that is not the user's.
        frame.where("true").createTempView(self._relation)
        self.owns_session = False

    def close(self) -> None:
        if self.owns_session:
            self._session.stop()
        else:
            self._session.catalog.dropTempView(self._relation)

    def gather(self, names: list[str]) -> str:
        spark = macros("source/dialects/spark")
        columns = ", ".join(
            f"{(spark.exact if self.columns[name].kind == 'text' else spark.name)(name)} "
            f"as {spark.name(name)}"
            for name in names
        )
        return f"(select {columns}, 1 as {COPIES} from {self.relation})"

    def fetch(self, query: str) -> list[Row]:
        with self.reading():
            return [tuple(row) for row in self._session.sql(query).collect()]

    def collect(self, query: str, table: str) -> None:
        with self.reading():
            cells = self._session.sql(query).persist()
            try:
                self._check_fit(cells.count(), len(cells.columns))
                arrow = cells.toArrow()
            finally:
                cells.unpersist()
        self.workspace.connection.from_arrow(arrow).create(table)

    @contextmanager
    def reading(self) -> Iterator[None]:
        with _spark_errors(self.identity.name):
            try:
                yield
            except PySparkException as error:
                raise self.unreadable(error) from error

    def _check_where(self) -> None:
        with self.reading():
            self._session.sql(f"select 1 from {self.relation}")

    def _check_fit(self, cells: int, fields: int) -> None:
        setting = self._session.conf.get
        room = _bytes(setting("spark.driver.memory", "1g"), "m") * _DRIVER_SHARE
        room = min(room, _bytes(setting("spark.driver.maxResultSize", "1g"), "") or room)
        if (needed := cells * fields * _BYTES_PER_FIELD) > room:
            raise LimitError(
                f"The table reduces to {cells:,} cells, about {needed / 2**20:,.1f} MiB, and the "
                f"driver has room for {room / 2**20:,.1f}. Make fewer cells with --attributes, "
                "--exclude, --bins or --where, or raise spark.driver.memory and "
                "spark.driver.maxResultSize."
            )


def open_frame(workspace: Workspace, frame: Any) -> Source:
    return SparkSource(workspace, frame, Identity("Spark data frame", "spark", "frame"))


def open_on_cluster(workspace: Workspace, master: str, name: str, is_path: bool) -> Source:
    stem = file_stem(name) if is_path else name.rpartition(".")[2].strip("`")
    if is_path and re.search(r"\.(csv|tsv|txt|jsonl?|ndjson|xlsx?)(\.gz)?$", name, re.I):
        raise InputError(
            f"--spark reads Parquet and catalog tables, and {name} is neither. Run it without "
            "--spark, or load it in PySpark and pass the data frame to sqlnrsp.run."
        )
    active = SparkSession.getActiveSession()
    session = active or _start(master)
    with ExitStack() as on_failure, _spark_errors(name):
        if active is None:
            on_failure.callback(session.stop)
        try:
            reader = session.read.option("mergeSchema", "true")
            frame = reader.parquet(name) if is_path else session.table(name)
        except PySparkException as error:
            raise InputError(
                f"Spark cannot read {name}: {reason(error)}. Check the name."
            ) from None
        source = SparkSource(workspace, frame, Identity(name, "spark", stem))
        on_failure.pop_all()
    source.owns_session = active is None
    return source


def _start(master: str) -> Any:
    home = os.getenv("JAVA_HOME")
    if not shutil.which("java", path=f"{home}/bin" if home else None):
        raise InputError(
            "Spark needs Java 17 or later, and none was found. Install it, or set JAVA_HOME."
        )
    builder = SparkSession.builder.master(master).appName("sqlnrsp")
    builder = builder.config("spark.ui.showConsoleProgress", "false").config(
        "spark.log.level", "OFF"
    )
    try:
        return builder.getOrCreate()
    except Exception as error:  # Java's failures have no one type here
        raise ResourceError(
            f"Spark did not start on {master!r}: {_java_reason(error)}. "
            "Check the master URL, and that Java is 17 or later."
        ) from None


@contextmanager
def _spark_errors(name: str) -> Iterator[None]:
    from py4j.protocol import Py4JError

    try:
        yield
    except Py4JError as error:
        raise ResourceError(
            f"Spark failed while reading {name}: {_java_reason(error)}. See the cluster's logs."
        ) from None


def _java_reason(error: Exception) -> str:
    return reason(getattr(error, "java_exception", error))


def _bytes(size: str, default_unit: str) -> int:
    number, unit = re.findall(r"([0-9]+) *([kmgtb]?)", size.lower())[0]
    return int(int(number) * 1024 ** "bkmgt".index(unit or default_unit or "b"))
