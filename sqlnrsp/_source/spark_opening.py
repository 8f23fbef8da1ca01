"""Has Spark load a path, a table or a query, in the session at hand or in one of its own."""

import os
import re
import shutil
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from .._engine.errors import InputError, ResourceError
from .._engine.shell import command
from .._engine.workspace import Workspace, reason
from .given import Given
from .lake import table_around
from .paths import file_stem
from .protocol import Identity, Source, failed_query
from .spark import SparkSource, in_zone, java_reason, spark_errors
from .subquery import as_subquery, query_identity

# isort: split
# After .spark, which names the extra if PySpark is missing.
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession


def open_spark(workspace: Workspace, given: Given) -> Source:
    source, query = given.source, given.options.query
    is_session = type(source).__name__ == "SparkSession"
    if query:
        if source is not None and not is_session:
            raise InputError(
                "On Spark, --query names its own tables, and a folder as parquet.`PATH`. "
                "Give no other source, or in Python the session."
            )
        rows = f"select * from {as_subquery(query, 'spark')} as query"
        load = partial(_load_query, rows)
        return _open(workspace, given.spark, source, query_identity(query, "spark"), load)
    if is_session or source is None:
        raise InputError("Name the rows for Spark to read: a path, --table, --query or a frame.")
    if given.spark is None or given.is_object:
        return SparkSource(workspace, source, Identity("Spark data frame", "spark", "frame"))
    name = os.fspath(source)
    is_path = not isinstance(source, str) or "/" in name or name.lower().endswith(".parquet")
    stem = file_stem(name) if is_path else name.rpartition(".")[2].strip("`")
    if is_path and re.search(r"\.(csv|tsv|txt|jsonl?|ndjson|xlsx?)(\.gz)?$", name, re.I):
        raise InputError(
            f"--spark reads Parquet and catalog tables, and {name} is neither. Run it without "
            "--spark, or load it in PySpark and pass the data frame to sqlnrsp.run."
        )
    if is_path and "://" not in name:  # spares starting Spark
        _refuse_lake(name, table_around([Path(name).resolve()]))
    load = partial(_load, name, is_path)
    opened = _open(workspace, given.spark, None, Identity(name, "spark", stem), load)
    opened.steady |= is_path
    return opened


def _open(
    workspace: Workspace,
    master: str | None,
    session: Any,
    identity: Identity,
    load: Callable[[Any], Any],
) -> SparkSource:
    active = session or SparkSession.getActiveSession()
    session = active or _start(master or "local")
    with ExitStack() as on_failure, spark_errors(identity.name):
        if active is None:
            on_failure.callback(session.stop)
        with in_zone(session, workspace.time_zone):
            source = SparkSource(workspace, load(session), identity)
        on_failure.pop_all()
    source.owns_session = active is None
    return source


def _load_query(rows: str, session: Any) -> Any:
    try:
        return session.sql(rows)
    except PySparkException as error:
        raise failed_query(error) from None


def _load(name: str, is_path: bool, session: Any) -> Any:
    try:
        if not is_path:
            return session.table(name)
        _refuse_lake(name, _lake_around(session, [name]))
        frame = session.read.option("mergeSchema", "true").parquet(name)
        folders = {unquote(file).rpartition("/")[0] for file in frame.inputFiles()}
        # Partitions lie within their table, so one of them stands for all.
        _refuse_lake(name, _lake_around(session, {re.sub("/[^/]*=.*", "", f) for f in folders}))
    except PySparkException as error:
        raise InputError(f"Spark cannot read {name}: {reason(error)}. Check the name.") from None
    return frame


def _lake_around(session: Any, places: Iterable[str]) -> tuple[str, Path] | None:
    """Asks Spark's own file system, which may be a bucket's."""
    from py4j.protocol import Py4JError

    def holds(server: str, folder: Path, mark: str) -> bool:
        # A folder above may be closed to the user, and Spark Connect has no Java at hand.
        with suppress(Py4JError, PySparkException, AttributeError):
            path = session._jvm.org.apache.hadoop.fs.Path(f"{server}{folder / mark}")
            return bool(path.getFileSystem(session._jsc.hadoopConfiguration()).globStatus(path))
        return False

    for place in places:
        path = re.sub(r"^\w+:(//[^/]*)?", "", place)
        if found := table_around([Path(path)], partial(holds, place.removesuffix(path))):
            return found
    return None


def _refuse_lake(name: str, found: tuple[str, Path] | None) -> None:
    if found:
        kind, folder = found
        local = kind != "Hudi" and folder.is_dir()
        raise InputError(
            f"{name} holds the files of a table in {kind} format, with deleted rows that --spark "
            "would count. Name the table in Spark's catalog with --table"
            + (f", or drop --spark: {command('run', folder)}" if local else ".")
        )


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
            f"Spark did not start on {master!r}: {java_reason(error)}. "
            "Check the master URL, and that Java is 17 or later."
        ) from None
