"""Keeps a password out of what repeats an argument: commands, and usage errors."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from pathlib import Path

from .._engine.urls import without_password


def shown(argument: str) -> str:
    """The argument as it may be printed."""
    return without_password(argument)


class _Filter(io.TextIOBase):
    def __init__(self, safe: dict[str, str]) -> None:
        self._stream, self._safe = sys.stderr, safe

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError  # which is how Typer tells a stream of text from one of bytes
        hidden = text
        for secret, safe in self._safe.items():
            hidden = hidden.replace(secret, safe)
        self._stream.write(hidden)
        return len(text)

    def flush(self) -> None:
        self._stream.flush()

    def isatty(self) -> bool:
        return self._stream.isatty()


@contextmanager
def passwords_hidden(arguments: Sequence[str]) -> Iterator[None]:
    values = [word.partition("=")[2] if word.startswith("--") else word for word in arguments]
    safe = {
        spelling: shown(value)
        for value in values
        if shown(value) != value
        for spelling in (value, repr(value)[1:-1], str(Path(value)))
    }
    with redirect_stderr(_Filter(safe) if safe else sys.stderr):
        yield
