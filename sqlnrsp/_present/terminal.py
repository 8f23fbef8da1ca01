"""Plain text out. Users' values pass through `show`, so no control character reaches a terminal."""

import logging
import re
import shutil
import sys
import textwrap
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

# C0 and C1 controls, line separators, and the marks that reorder text.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_CLEAR_LINE = "\r\x1b[K"
_QUIET_SECONDS = 1.0


def show(text: str) -> str:
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(text: str = "", *, error: bool = False) -> None:
    print(show(text), file=sys.stderr if error else sys.stdout)


def paragraph(text: str, first: str = "") -> None:
    """Wrapped on a terminal; one line elsewhere, so that grep finds it."""
    if not sys.stdout.isatty():
        say(first + text)
        return
    width = min(100, shutil.get_terminal_size().columns)
    print(
        textwrap.fill(
            show(text),
            width,
            initial_indent=first,
            subsequent_indent=" " * len(first),
            break_long_words=False,
            break_on_hyphens=False,
        )
    )


def table(rows: Sequence[Sequence[str]], numeric_from: int | None = None) -> None:
    cells = [[show(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    right = len(widths) if numeric_from is None else numeric_from
    for row in cells:
        padded = (
            cell.rjust(width) if i >= right else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print(("  " + "  ".join(padded)).rstrip())


class _Reporter(logging.Handler):
    """Prints warnings, and keeps one line of progress alive on a terminal."""

    def __init__(self) -> None:
        super().__init__()
        self.status = ""
        self.finished = threading.Event()
        self._drawn = False

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.WARNING:
            self.status = record.getMessage()
        else:
            self.erase()
            say(f"Warning: {record.getMessage()}", error=True)

    def erase(self) -> None:
        if self._drawn:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
            self._drawn = False

    def tick(self) -> None:
        started = time.monotonic()
        self.finished.wait(_QUIET_SECONDS)
        while not self.finished.is_set():
            line = f"{time.monotonic() - started:4.0f} s  {self.status}"
            line = line[: shutil.get_terminal_size().columns - 1]
            self.acquire()
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)
            self._drawn = True
            self.release()
            self.finished.wait(0.25)


@contextmanager
def reporting(quiet: bool = False) -> Iterator[None]:
    log = logging.getLogger("sqlnrsp")
    reporter, level = _Reporter(), log.level
    log.setLevel(logging.ERROR if quiet else logging.INFO)
    log.addHandler(reporter)
    ticker = threading.Thread(target=reporter.tick, daemon=True)
    if not quiet and sys.stderr.isatty():
        ticker.start()
    try:
        yield
    finally:
        reporter.finished.set()
        if ticker.is_alive():
            ticker.join()
        reporter.erase()
        log.removeHandler(reporter)
        log.setLevel(level)
