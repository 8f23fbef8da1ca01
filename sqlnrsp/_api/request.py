"""What a run is asked to do."""

from pathlib import Path
from typing import Any

import duckdb

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .._options import InputOptions, Keywords, SearchOptions, SessionOptions, pick
from .._source import Source, check_destination, open_source


class Request:
    """The keywords of `run`, checked and sorted by the stage that takes them."""

    def __init__(self, options: Keywords, dry_run: bool) -> None:
        if unknown := sorted(options.keys() - Keywords.__optional_keys__):
            raise TypeError(f"run() got an unexpected keyword argument {unknown[0]!r}")
        self.reading, self.search = pick(InputOptions, options), pick(SearchOptions, options)
        self.session = pick(SessionOptions, options)
        self.db, self.connection, self.out = _places(options)
        self.dry_run = dry_run

    def open(self, workspace: Workspace, source: Any) -> Source:
        places = self.db, self.connection, self.session.spark, self.session.table
        opened = open_source(workspace, source, self.reading, *places)
        if self.db and self.out is None and opened.identity.kind not in ("table", "query"):
            opened.close()
            raise InputError("`db` names the database of a table. To write results, use `out`.")
        return opened


def _places(options: Keywords) -> tuple[Path | None, duckdb.DuckDBPyConnection | None, Any]:
    db = options.get("db")
    check_destination(db)
    check_destination(options.get("out"))
    if isinstance(db, duckdb.DuckDBPyConnection):
        return None, db, options.get("out")
    return None if db is None else Path(db), options.get("connection"), options.get("out")
