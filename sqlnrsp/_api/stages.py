"""A run's stages in their order, from its source to its result."""

from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Any, cast

from .._cells import Cells, make_cells
from .._engine.schedule import perform
from .._engine.sql import preload
from .._engine.workspace import Workspace
from .._lattice import Plan, make_plan
from .._store.reading import Stored
from .._store.store import Store
from .._store.target import Target
from .preview import Preview
from .request import Request
from .result import Result
from .rows import RoleRow
from .steps import steps

_TEMPLATES = ("columns", "cells", "lattice", "discovery", "splits", "store")


def analyse(workspace: Workspace, source: Any, request: Request) -> Result | Preview:
    """A result keeps the workspace, and closes it. Otherwise it is closed here."""
    db, connection, out, session = request.db, request.connection, request.out, request.session
    with ExitStack() as cleanup:
        cleanup.callback(workspace.close)
        # This saves 7% on Adult.
        workspace.beside(lambda helper: preload(*_TEMPLATES, until=lambda: helper.stopped))
        target = (
            None if out is None or request.dry_run else Target(workspace, out, session.schema, db)
        )
        with workspace.stage("cells"):
            cells = make_cells(workspace, request.open(workspace, source), request.reading)
            if cells.remote:
                cleanup.callback(cells.remote.close)
        with workspace.stage("plan"):
            plan = make_plan(workspace, cells, request.search)
        if request.dry_run:
            return _preview(cells, plan)
        if target:
            target.check(cells.source)
            if target.holds(cells.source, connection):
                # The source travels with its results, wherever the file is moved.
                cells = replace(cells, source=replace(cells.source, path=None))
        results = _search(workspace, cells, plan)
        with workspace.stage("write"):
            written = target.write(results, cells.source) if target else None
            workspace.detach_all()
        result = Result(results, workspace, written, fresh=True, db=out)
        cleanup.pop_all()
        return result


def _search(workspace: Workspace, cells: Cells, plan: Plan) -> Stored:
    """From cells to result tables, in the workspace."""
    workspace.execute("create schema results")
    with workspace.as_written():
        perform(workspace, steps(cells, plan))
        workspace.clear()
    return Stored(Store(workspace.connection, "memory", "results"))


def _preview(cells: Cells, plan: Plan) -> Preview:
    columns = [cast(RoleRow, asdict(column)) for column in cells.columns]
    depth = None if plan.exhaustive else plan.depth
    counts = cells.records, cells.dropped_records, plan.support
    return Preview(cells.source.name, columns, *counts, depth)
