"""Rows that stay on a Spark cluster."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from operator import getitem
from typing import Any

from .._engine.errors import ResourceError, missing_extra
from .._engine.workspace import Workspace, reason
from .protocol import Column, Field, Identity, check_unique, dialect_named
from .remote import RemoteSource

try:
    from pyspark.errors import PySparkException
    from pyspark.sql import types
except ImportError:
    raise missing_extra("Spark", "spark") from None

# An answer crosses the driver's heap once as Arrow, whatever spark.driver.maxResultSize allows.
_DRIVER_SHARE = 0.5
_ZONE = "spark.sql.session.timeZone"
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
        # As the dialect spells them.
        names = [name.replace("${", "$ {") for name in frame.columns]
        check_unique(names, identity.name)
        columns = [_column(field.name, field.dataType) for field in frame.schema]
        self._schema = frame.schema
        self._session = frame.sparkSession
        self._views: list[str] = []
        self._cached: list[Any] = []
        # Dropping a view uncaches its plan, so the view gets a plan that is not the user's.
        self._frame = frame.toDF(*names).where("true")
        super().__init__(workspace, identity, columns, self._view(self._frame))
        self.owns_session, self.steady = False, _only_scans_files(frame)

    @property
    def room(self) -> float:
        setting = self._session.conf.get
        room = _bytes(setting("spark.driver.memory", "1g"), "m") * _DRIVER_SHARE
        return min(room, _bytes(setting("spark.driver.maxResultSize", "1g"), "") or room)

    def find_fields(self) -> dict[str, Field]:
        def walk(path: tuple[str, ...], kind: Any) -> Iterator[Field]:
            if isinstance(kind, types.StructType):
                for inner in kind.fields:
                    yield from walk((*path, inner.name), inner.dataType)
            elif path[1:]:
                yield Field(path, _column(".".join(path), kind))

        return {field.column.name: field for field in walk((), self._schema)}

    def unfold(self) -> bool:
        spell, added = dialect_named(self.dialect).name, {}
        for name, field in self.fields.items():
            value = reduce(getitem, field.path[1:], self._frame[spell(field.path[0])])
            added[name.replace("${", "$ {")] = value
        if new := super().unfold():
            self._relation = self._view(self._frame.withColumns(added))
        return new

    def hold(self, query: str) -> str:
        with self._reading():
            frame = self._session.sql(query)
            # Neighbours by tag fall into the same groups, which then stay in the processor's cache.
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

    def _condition(self, where: str) -> str:
        for name in self.columns:
            where = where.replace(f"`{name}`", f"`{name}`".replace("${", "$ {"))
        return where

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
        with spark_errors(self.identity.name), in_zone(self._session, self.workspace.time_zone):
            try:
                yield
            except PySparkException as error:
                raise self.unreadable(error) from error


def _column(name: str, kind: Any) -> Column:
    found = next((k for t, k in _KINDS.items() if isinstance(kind, t)), "other")
    return Column(name, found, single=isinstance(kind, types.FloatType))


def _only_scans_files(frame: Any) -> bool:
    """Such a frame needs no probing, which takes a quarter of a run on 30 million rows."""
    from py4j.protocol import Py4JError

    with suppress(Py4JError, PySparkException, AttributeError):  # Spark Connect shows no plan
        plan = frame._jdf.queryExecution().optimizedPlan()
        if plan.nodeName() == "Project" and plan.outputSet().subsetOf(plan.inputSet()):
            plan = plan.child()
        if plan.nodeName() == "LogicalRelation":
            return bool(plan.relation().getClass().getSimpleName() == "HadoopFsRelation")
    return False


@contextmanager
def in_zone(session: Any, zone: str) -> Iterator[None]:
    """Only the session's setting says what '2024-02-01' means, so it is changed for a moment."""
    before = session.conf.get(_ZONE, None)
    session.conf.set(_ZONE, zone)
    try:
        yield
    finally:
        if before is None:
            session.conf.unset(_ZONE)
        else:
            session.conf.set(_ZONE, before)


@contextmanager
def spark_errors(name: str) -> Iterator[None]:
    from py4j.protocol import Py4JError

    try:
        yield
    except Py4JError as error:
        raise ResourceError(
            f"Spark failed while reading {name}: {java_reason(error)}. See the cluster's logs."
        ) from None


def java_reason(error: Exception) -> str:
    return reason(getattr(error, "java_exception", error))


def _bytes(size: str, default_unit: str) -> int:
    number, unit = re.findall(r"([0-9]+) *([kmgtb]?)", size.lower())[0]
    return int(int(number) * 1024 ** "bkmgt".index(unit or default_unit or "b"))
