"""A small synthetic warehouse to try the tool on."""

import os
from contextlib import closing
from pathlib import Path

from .._api.result import Result
from .._api.run import run
from .._engine.errors import InputError
from .._engine.files import staged
from .._engine.sql import identifier
from .._engine.workspace import Workspace, engine_errors


def demo(db: str | os.PathLike[str] = "warehouse.duckdb") -> Result:
    """Creates `db` with a synthetic table called loans, and analyses it."""
    if os.path.lexists(db):
        raise InputError(
            f"'{db}' exists already, and the demo never overwrites a file. "
            "Name a new one, as in: sqlnrsp demo --db demo.duckdb"
        )
    with engine_errors(), staged(Path(db)) as draft, closing(Workspace()) as workspace:
        catalog = workspace.attach(draft, write=True)
        workspace.run("synthetic/loans", table=identifier(catalog, "main", "loans"))
    return run("loans", db=db, out=db)
