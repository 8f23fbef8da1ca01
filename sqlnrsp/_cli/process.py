"""What the program does when it is told to stop, or cannot print. The library does none of this."""

import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .. import ResourceError


class _Outlet(io.FileIO):
    """Standard output or error. Typer would answer an OSError with 1, the status of the gate."""

    lost = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.lost else super().write(data)
        except OSError as error:
            self.lost = True
            if self.fileno() == 2:  # there is nowhere left to say so
                return len(data)
            if isinstance(error, BrokenPipeError):
                sys.exit(128 + signal.SIGPIPE)
            raise ResourceError(
                f"Standard output cannot be written ({error.strerror}). Send it elsewhere."
            ) from None


def _guarded(number: int, stream: Any) -> io.TextIOWrapper:
    if stream is None:
        # Else the next file to be opened would get this number. Writing to it still fails.
        os.dup2(os.open(os.devnull, os.O_RDONLY), number)
    return io.TextIOWrapper(
        io.BufferedWriter(_Outlet(number, "w", closefd=False)),
        encoding=stream.encoding if stream else "utf-8",
        errors="backslashreplace",
        line_buffering=not stream or stream.line_buffering or stream.write_through,
    )


def _watch(interrupt: Callable[[], None]) -> None:
    """A query may keep Python from handling a signal, so a thread listens too, and stops it."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)

    def listen() -> None:
        os.read(reader, 1)
        while True:  # an interrupt that falls between two statements is lost
            interrupt()
            time.sleep(0.2)

    with suppress(RuntimeError):  # no thread can start, which the command will find and report
        threading.Thread(target=listen, daemon=True).start()


@contextmanager
def supervised(interrupt: Callable[[], None]) -> Iterator[None]:
    """SIGTERM and SIGHUP unwind as Ctrl-C does, which stops a query and removes scratch files."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # a second one must not cut the tidying short
            raise KeyboardInterrupt

    if os.name == "posix":
        sys.stdout, sys.stderr = _guarded(1, sys.stdout), _guarded(2, sys.stderr)
        _watch(interrupt)
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, stop)
    try:
        yield
    finally:
        if received:
            sys.exit(128 + received[0])
