"""Picks the reader for an open ADBC connection."""

from contextlib import suppress
from typing import Any

import adbc_driver_manager as adbc

from .._engine.errors import InputError, reason
from .._engine.workspace import Workspace
from .protocol import Source


def open_on_adbc(workspace: Workspace, connection: Any, table: str | None) -> Source:
    try:
        vendor = _vendor(connection)
    except (adbc.Error, RuntimeError) as error:
        raise InputError(f"The connection does not answer ({reason(error)}). Reopen it.") from None
    if vendor == "PostgreSQL":
        from .postgres import open_postgres

        return open_postgres(workspace, connection, table)
    if vendor == "SQLite":
        from .sqlite import open_sqlite_connection

        return open_sqlite_connection(workspace, connection, table)
    raise InputError(
        f"A connection must be to PostgreSQL or SQLite, not {vendor}. Run a query, and pass "
        "what cursor.fetch_arrow_table() gives."
    )


def _vendor(connection: Any) -> str:
    # To ask PostgreSQL's driver for its vendor would begin a transaction.
    with suppress(adbc.Error):
        connection.adbc_connection.get_option("adbc.postgresql.transaction_status")
        return "PostgreSQL"
    return str(connection.adbc_get_info()["vendor_name"])
