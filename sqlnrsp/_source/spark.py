"""Rows that stay on a Spark cluster."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from .._engine.errors import InputError, ResourceError, missing_extra
from .._engine.workspace import Workspace, reason
from .given import Given
from .paths import file_stem
from .protocol import Column, Identity, Source, check_unique
from .remote import RemoteSource

try:
    from pyspark.errors import PySparkException
    from pyspark.sql import SparkSession, types
except ImportError:
    raise missing_extra("Spark", "spark") from None

# An answer crosses the driver's heap once as Arrow, whatever spark.driver.maxResultSize allows.
_DRIVER_SHARE = 0.5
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


class SparkSource(RemoteSource):
    dialect = "spark"
    more_room = ", or raise spark.driver.memory and spark.driver.maxResultSize"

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
        self._session = frame.sparkSession
        self._views: list[str] = []
        self._cached: list[Any] = []
        # Dropping a view uncaches its plan, so the view gets a plan that is not the user's.
        super().__init__(workspace, identity, columns, self._view(frame.where("true")))
        self.owns_session = False

    @property
    def room(self) -> float:
        setting = self._session.conf.get
        room = _bytes(setting("spark.driver.memory", "1g"), "m") * _DRIVER_SHARE
        return min(room, _bytes(setting("spark.driver.maxResultSize", "1g"), "") or room)

    def hold(self, query: str) -> str:
        with self._reading():
            frame = self._session.sql(query)
            # Neighbours by key fall into the same groups, which then stay in the processor's cache.
            frame = frame.sortWithinPartitions(frame.columns[0]).persist()
            self._cached.append(frame)
            # Each task sends a whole set of partial sums, so one for each core is best.
            with suppress(PySparkException):  # Spark Connect does not tell its cores
                frame = frame.coalesce(self._session.sparkContext.defaultParallelism)
            return self._view(frame)

    def close(self) -> None:
        if self.owns_session:
            self._session.stop()
            return
        for view in reversed(self._views):
            self._session.catalog.dropTempView(view)
        for frame in self._cached:
            frame.unpersist()

    def _view(self, frame: Any) -> str:
        name = f"sqlnrsp_{uuid.uuid4().hex}"
        frame.createTempView(name)
        self._views.append(name)
        return name

    def _answer(self, query: str) -> Any:
        with self._reading():
            return self._session.sql(query).toArrow()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with _spark_errors(self.identity.name):
            try:
                yield
            except PySparkException as error:
                raise self.unreadable(error) from error


def open_spark(workspace: Workspace, given: Given) -> Source:
    source = given.source
    if given.spark is None or given.is_object:
        return SparkSource(workspace, source, Identity("Spark data frame", "spark", "frame"))
    name = os.fspath(source)
    is_path = not isinstance(source, str) or "/" in name or name.lower().endswith(".parquet")
    return _open_on_cluster(workspace, given.spark, name, is_path)


def _open_on_cluster(workspace: Workspace, master: str, name: str, is_path: bool) -> Source:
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
