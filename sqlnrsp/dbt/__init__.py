"""The plugin for dbt-duckdb. This folder is also the dbt package, whose macros call it.

A generic test is SQL alone, so the work is done in functions that the plugin adds to DuckDB.
"""

import json
import logging
import threading
from collections.abc import Callable
from contextlib import closing
from contextvars import copy_context
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.adapters.events.logging import AdapterLogger

from .._check.embedded import Embedded
from .._engine.errors import Error
from .._engine.log import log
from .._engine.sql import literal
from .._present.terminal import show

__all__ = ["Plugin"]
_Work = Callable[[Any, Any], object]


class Plugin(BasePlugin):  # type: ignore[misc]
    """Name it in profiles.yml, under plugins, as `module: sqlnrsp.dbt`."""

    def initialize(self, plugin_config: dict[str, Any]) -> None:
        self._opening = threading.Lock()
        self._console = _Console()
        self._embedded = Embedded(self._console.say)

    def configure_connection(self, conn: Any) -> None:
        for work in (self._embedded.check, self._embedded.analyse):
            name, function = f"sqlnrsp_{work.__name__}", self._function(conn, work)
            conn.create_function(name, function, ["varchar"], "varchar", side_effects=True)

    def _function(self, conn: Any, work: _Work) -> Callable[[str], str]:
        return lambda request: self._serve(conn, work, request)

    def _serve(self, conn: Any, work: _Work, request: str) -> str:
        """On a cursor of its own, since dbt's is busy with the query that calls this."""
        with self._opening:
            cursor = conn.cursor()
            if self._console not in log.handlers:
                log.handlers[:] = [h for h in log.handlers if not isinstance(h, _Console)]
                log.addHandler(self._console)
        with closing(cursor):
            for name, value in (self.creds.settings or {}).items():
                cursor.execute(f"set {name} = {literal(str(value))}")
            try:
                return json.dumps({"answer": work(cursor, json.loads(request))})
            except Error as error:  # raised from here, DuckDB would add a traceback to it
                return json.dumps({"error": str(error)})


class _Console(logging.Handler):
    """dbt's log, from any of DuckDB's threads."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._logger, self._context = AdapterLogger("sqlnrsp"), copy_context()

    def emit(self, record: logging.LogRecord) -> None:
        self.say("warning", [record.getMessage()])

    def say(self, level: str, lines: list[str]) -> None:
        self._context.copy().run(getattr(self._logger, level), "\n".join(map(show, lines)))
