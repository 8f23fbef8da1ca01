"""The open workspaces' connections, so that another thread can stop their queries."""

import threading
from typing import Any
from weakref import WeakSet

_connections: WeakSet[Any] = WeakSet()
_lock = threading.RLock()


def opened(connection: Any) -> None:
    with _lock:
        _connections.add(connection)


def closing(connection: Any) -> None:
    with _lock:
        _connections.discard(connection)


def interrupt_all() -> None:
    with _lock:
        for connection in _connections:
            connection.interrupt()
