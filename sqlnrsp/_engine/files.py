"""Writes an output file so that a failure leaves no half of one."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError, ResourceError


def check_writable(path: Path, cure: str = "choose another path") -> None:
    place = path if path.exists() else path.parent
    if not place.exists():
        raise InputError(
            f"The folder of '{path}' does not exist. Create it, or choose another path."
        )
    if path.is_dir():
        raise InputError(f"'{path}' is a folder. Name a file.")
    # The superuser may write anywhere, but a file marked read-only is still meant to stay as it is.
    if not os.access(place, os.W_OK) or not place.stat().st_mode & 0o222:
        raise ResourceError(f"'{place}' is read-only. Make it writable, or {cure}.")


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` if the block succeeds."""
    check_writable(path)
    if path.exists() and not path.is_file():
        raise InputError(f"'{path}' is not a regular file. Name one.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".sqlnrsp-") as folder:
        draft = Path(folder, path.name)
        yield draft
        draft.replace(path)
