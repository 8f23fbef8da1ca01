"""Lists of accepted findings."""

import os
import re
from pathlib import Path

from .._engine.errors import InputError
from .._source.files.decoding import read_lines


def read_accepted(path: str | os.PathLike[str]) -> list[str]:
    """The group and story ids in a file that has one a line, and comments after #."""
    if not Path(path).is_file():
        raise InputError(f"There is no accept file '{path}'. Create it, empty if need be.")
    ids = []
    for number, line in enumerate(read_lines(Path(path), None), 1):
        if not (text := line.partition("#")[0].strip()):
            continue
        if not re.fullmatch("[gs][0-9a-f]{16}", text):
            raise InputError(
                f"{path}: line {number} has {text!r}, which is no group or story id. "
                "Write one id a line, and start comments with #."
            )
        ids.append(text)
    return ids
