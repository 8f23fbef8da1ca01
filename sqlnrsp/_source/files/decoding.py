"""Opens a text file, whatever its compression and encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._engine.errors import InputError
from ..._engine.workspace import log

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


def read_last_line(path: Path) -> str:
    """Empty for a compressed file, whose end cannot be reached cheaply."""
    if is_gzip(path):
        return ""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4096))
        return file.read().strip().rpartition(b"\n")[2].decode(errors="replace").strip('"')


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
            for number, line in enumerate(text, 1):
                if "\0" in line:
                    raise InputError(
                        f"{path} is not a text file: line {number} holds a NUL byte. "
                        "Remove that, or save the table as CSV, Parquet or xlsx."
                    )
                yield line
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{path} is not {encoding} text. Name its --encoding, or save it as UTF-8."
        ) from None


def _guess_encoding(path: Path) -> str:
    valid, invalid = 0, 0
    first = ""
    with open_bytes(path) as file:
        for number, line in enumerate(file, 1):
            if b"\0" in line:
                return "latin-1"  # any bytes decode, and the reader then refuses the file
            try:
                valid += not line.decode().isascii()
            except UnicodeDecodeError as error:
                invalid += 1
                near = line[max(0, error.start - 12) : error.end + 12].decode("cp1252", "replace")
                first = first or f"line {number} has {near.strip()!r}"
    if valid > invalid > 0:
        raise InputError(
            f"{path} is UTF-8 for the most part, but {first}. Retype that, or pass --encoding."
        )
    if invalid:
        log.warning(
            f"{path} is not UTF-8, so it is read as Windows-1252: {first}. "
            "If that looks wrong, pass --encoding."
        )
    return "cp1252" if invalid else "utf-8"
