"""The open workspaces' connections, so that another thread can stop their queries."""

import threading
from typing import Any
from weakref import WeakSet

_connections: WeakSet[Any] = WeakSet()
_lock = threading.RLock()
_left_open: list[Any] | None = None


def opened(connection: Any) -> None:
    with _lock:
        _connections.add(connection)


def close(connection: Any, holds_files: bool) -> None:
    with _lock:
        _connections.discard(connection)
    if _left_open is None or holds_files:
        connection.close()
    else:
        _left_open.append(connection)


def leave_memory_to_exit() -> None:
    """For a process that ends with its command, which frees a database sooner than DuckDB does."""
    global _left_open
    _left_open = []


def interrupt_all() -> None:
    with _lock:
        for connection in _connections:
            connection.interrupt()
