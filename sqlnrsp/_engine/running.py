"""The open workspaces' connections, so that another thread can stop their queries."""

import os
import sys
import threading
from contextlib import suppress
from typing import Any
from weakref import WeakSet

_NICENESS = 10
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


def own_the_process() -> None:
    """For a process that is ours alone, and ends with its command. A library does none of this.

    It leaves databases to the exit, which frees them sooner: 6% of a run on HMDA.
    """
    global _left_open
    _left_open = []


def give_way() -> None:
    """Lowers a helper thread's priority, which saves 5% on Adult and 10% on HMDA."""
    # Only on Linux is that for the thread alone.
    if _left_open is not None and sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)


def interrupt_all() -> None:
    with _lock:
        for connection in _connections:
            connection.interrupt()
