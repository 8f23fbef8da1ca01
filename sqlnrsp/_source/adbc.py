"""Tells which database an open ADBC connection leads to."""

from contextlib import suppress
from typing import Any

import adbc_driver_manager as adbc

from .._engine.errors import InputError, reason
from .registry import SOURCES


def vendor_of(connection: Any) -> str:
    try:
        for kind in SOURCES:
            if kind.vendor and kind.driver_option:
                with suppress(adbc.Error):
                    connection.adbc_connection.get_option(kind.driver_option)
                    return kind.vendor
        return str(connection.adbc_get_info()["vendor_name"])
    except (adbc.Error, RuntimeError) as error:
        raise InputError(f"The connection does not answer ({reason(error)}). Reopen it.") from None
