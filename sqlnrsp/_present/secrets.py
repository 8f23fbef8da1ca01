"""Keeps the password of a URL out of messages that repeat an argument, such as usage errors."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from pathlib import Path

from .._engine.urls import without_password


class _Filter(io.TextIOBase):
    def __init__(self, safe: dict[str, str]) -> None:
        self._stream, self._safe = sys.stderr, safe

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError  # which is how Typer tells a stream of text from one of bytes
        shown = text
        for secret, safe in self._safe.items():
            shown = shown.replace(secret, safe)
        self._stream.write(shown)
        return len(text)

    def flush(self) -> None:
        self._stream.flush()

    def isatty(self) -> bool:
        return self._stream.isatty()


@contextmanager
def passwords_hidden(arguments: Sequence[str]) -> Iterator[None]:
    urls = [word.partition("=")[2] if word.startswith("--") else word for word in arguments]
    safe = {
        spelling: without_password(url)
        for url in urls
        if "://" in url and without_password(url) != url
        for spelling in (url, repr(url)[1:-1], str(Path(url)))
    }
    with redirect_stderr(_Filter(safe) if safe else sys.stderr):
        yield
