"""The function `run`."""

from __future__ import annotations

import inspect
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Literal, overload

from .._engine.sql import preload
from .._engine.workspace import Workspace, engine_errors
from .._options import OPTIONS, Keywords
from .._project.using import with_project
from .preview import Preview
from .request import Request

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .result import Result


@overload
def run(source: Any = None, *, dry_run: Literal[True], **options: Unpack[Keywords]) -> Preview: ...
@overload
def run(
    source: Any = None, *, dry_run: Literal[False] = False, **options: Unpack[Keywords]
) -> Result: ...
@overload
def run(source: Any = None, *, dry_run: bool, **options: Unpack[Keywords]) -> Result | Preview: ...
def run(
    source: Any = None, *, dry_run: bool = False, **options: Unpack[Keywords]
) -> Result | Preview:
    """Finds the Simpson's paradoxes of a table. docs/reference.md describes each option.

    `source` is the name of a table in the file `db` or on `connection`, a path, a DuckDB relation,
    or an Arrow, pandas, Polars or Spark table. With `table`, it is a SQLite file, a postgresql://
    URL, or an ADBC connection to either. With `query`, it is any of those, a DuckDB file or
    connection, or a Spark session, unless `db`, `connection` or `spark` says where the query runs.
    Nothing is written unless `out` names a database file or a connection.
    `config` names a project file, whose section for this source gives further options.
    """
    source, options = with_project(source, options, Keywords.__optional_keys__)
    request = Request(options, dry_run)
    with engine_errors():
        with ThreadPoolExecutor(1) as pool:
            # DuckDB takes about as long to start as the rest takes to load. That is 11% of Adult.
            starting = pool.submit(Workspace, request.session.threads, request.session.memory_limit)
            preload("engine")
            from .stages import analyse
        return analyse(starting.result(), source, request)


def _signature() -> inspect.Signature:
    """For help() and notebooks, which do not see into Keywords."""
    defaults: dict[str, object] = {"db": None, "connection": None, "out": None}
    defaults |= {
        option.name: None if option.default == () else option.default for option in OPTIONS
    }
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in {**defaults, "dry_run": False}.items()
    ]
    source = inspect.Parameter("source", inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
    return inspect.Signature([source, *keywords])


run.__signature__ = _signature()  # type: ignore[attr-defined]
