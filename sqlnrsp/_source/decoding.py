"""Opens a text file, whatever its compression and encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import InputError
from .._workspace import log

# UTF-32's marks come first, as one of them starts like UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
HEAD_BYTES = 1 << 18


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedIOBase]:
    try:
        with gzip.open(path) if is_gzip(path) else path.open("rb") as file:
            yield file
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a damaged or incomplete gzip file. Fetch it again.") from None


def read_head(path: Path) -> bytes:
    with open_bytes(path) as file:
        return file.read(HEAD_BYTES)


def marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if head[1:4:2] == b"\0\0" and head[0]:
        return "utf-16-le"
    return "utf-16-be" if head[0:3:2] == b"\0\0" and head[1:2].strip(b"\0") else None


def read_lines(path: Path, encoding: str | None) -> Iterator[str]:
    """The file's lines, with their endings."""
    encoding = marked_encoding(read_head(path)) or encoding or _guess_encoding(path)
    try:
        with open_bytes(path) as file, io.TextIOWrapper(file, encoding, newline="") as text:  # type: ignore[type-var]
            for line in text:
                if "\0" in line:
                    raise InputError(f"{path} is not a text file. Save it as CSV, Parquet or xlsx.")
                yield line
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{path} is not {encoding} text. Name its encoding with --encoding, or save it as UTF-8."
        ) from None


def _guess_encoding(path: Path) -> str:
    with open_bytes(path) as file:
        for number, line in enumerate(file, 1):
            try:
                line.decode()
            except UnicodeDecodeError as error:
                if b"\0" not in line:
                    word = line[max(0, error.start - 12) : error.end + 12].decode(
                        "cp1252", "replace"
                    )
                    log.warning(
                        f"{path} is not UTF-8, so it is read as Windows-1252: line {number} has "
                        f"{word.strip()!r}. If that looks wrong, pass --encoding."
                    )
                return "cp1252"
    return "utf-8"
