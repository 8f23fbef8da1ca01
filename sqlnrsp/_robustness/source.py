"""Reads a stored run's source again. The run's options may be anyone's, so this is fenced in."""

import glob
import json
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import duckdb

from .._cells import fingerprint, make_cells
from .._engine.attaching import with_logs
from .._engine.errors import InputError
from .._engine.sql import literal
from .._engine.workspace import Workspace, log
from .._options import InputOptions
from .._source import Identity, can_reopen, is_on_server, reopen
from .._store.records import Run
from .._store.store import Store


class _OutOfReachError(Exception):
    """Its text, if any, continues the warning."""


def check_source(home: Workspace, store: Store, run: Run) -> None:
    """Reduces the source again, and compares its cells with those that the run saw."""
    options = InputOptions.from_json(run.input_options)
    changed = f"The source {run.source} has changed since the run"
    was_disabled, log.disabled = log.disabled, True  # the run gave these warnings already
    try:
        try:
            found = _fingerprint(home, store, run, options)
        finally:
            log.disabled = was_disabled
    except _OutOfReachError as why:
        log.warning(
            f"The source ({run.source}) cannot be read again{why}, so it is taken to be unchanged."
        )
    except duckdb.OutOfMemoryException:
        raise
    except (InputError, duckdb.Error) as error:
        if isinstance(error.__context__, ImportError):  # an optional extra is missing
            raise
        # Not the reader's own message: it may quote a file that only the results have named.
        raise InputError(f"{changed}, or is gone. Run the analysis again.") from None
    else:
        if found != run.fingerprint:
            raise InputError(f"{changed}. Run the analysis again.")


def _fingerprint(home: Workspace, store: Store, run: Run, options: InputOptions) -> str:
    stored = Identity(run.source, run.source_kind, "", run.source_path)
    if is_on_server(stored):
        # Else a file from anyone could send your password to its host, or run its --where as you.
        raise _OutOfReachError(" safely, as a results file may not choose a server to log in to")
    if options.query is not None:
        raise _OutOfReachError(" safely, as a results file may not have its --query run")
    if not can_reopen(stored):
        raise _OutOfReachError
    path = Path(run.source_path) if run.source_path else None
    is_table, handed = run.source_kind == "table", store.connection is not home.connection
    if path and path.exists() and not (path.is_file() or path.is_dir()):
        raise _OutOfReachError
    with ExitStack() as cleanup:
        if is_table and (home.holds(path) if path else not handed):
            workspace = home  # `load` has fenced it in, with this very file
            cleanup.callback(home.clear)
            cleanup.callback(home.execute, "use memory")
        else:
            workspace = cleanup.enter_context(closing(Workspace()))
            # No fence keeps a condition from the rest of a folder, or of a user's connection.
            alone = path is not None and (is_table or path.is_file())
            if not alone and options.where and not _is_plain(workspace, options.where):
                raise _OutOfReachError(" safely, as its --where reads more than each row")
            workspace.use_zone(options.time_zone)
            workspace.fence(*_reach(path, is_table))
        try:
            source = reopen(workspace, stored, options, store.connection, store.catalog)
            if source is None:
                raise _OutOfReachError
            cells = make_cells(workspace, source, options, run.format_version == 1)
            return fingerprint(workspace, cells)
        except (InputError, duckdb.Error) as error:
            if "disabled by configuration" in f"{error} {error.__context__}":
                raise _OutOfReachError(" without reading other files") from None
            if "configuration has been locked" in str(error):
                raise _OutOfReachError(" in its time zone by this version of DuckDB") from None
            raise


def _reach(path: Path | None, is_table: bool) -> tuple[list[Path], list[Path]]:
    """The files and the folders that make up a source."""
    if path is None:
        return [], []
    if is_table:
        return with_logs(path), []
    if path.is_file():
        return [path, path.resolve(), Path(glob.escape(str(path.resolve())))], []
    folder = next(p for p in (path, *path.parents) if p.is_dir())  # above a pattern's wildcards
    return [], [folder, folder.resolve(), Path(glob.escape(str(folder)))]


def _is_plain(workspace: Workspace, where: str) -> bool:
    """Whether it is one expression, with no subquery and only DuckDB's own harmless functions."""
    query = literal(f"select 1 where ({where}\n)")
    ((text,),) = workspace.execute(f"select json_serialize_sql({query})")
    tree = json.loads(text)
    harmless = workspace.execute(
        "select function_name from duckdb_functions() where function_type in ('scalar', 'macro') "
        "group by all having not bool_or(coalesce(has_side_effects, false))"
    )
    # json_serialize_plan opens the files that its query names.
    allowed = {name for (name,) in harmless if not name.startswith("json_serialize")}
    nodes = list(_nodes(tree))
    called = {node["function_name"].lower() for node in nodes if "function_name" in node}
    return (
        not tree["error"]
        and sum("cte_map" in node for node in nodes) == 1  # every query node has one
        and called <= allowed
    )


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
        tree = list(tree.values())
    for child in tree if isinstance(tree, list) else ():
        yield from _nodes(child)
