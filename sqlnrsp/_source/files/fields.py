"""Splits lines of text into fields."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..._engine.errors import InputError
from .decoding import LONGEST_LINE
from .header import Line

_DELIMITERS = ",;\t|"
_SPELLINGS = {"tab": "\t", "\\t": "\t", "space": " "}
_TABBED = re.compile(r"\.(tsv|tab)(\.gz)?$", re.I)
_QUOTED_NAMES = re.compile(r'"[^"]*"( "[^"]*")+\s*')


def find_delimiter(lines: list[str], called: str, given: str | None) -> str:
    """The one that gives the most rows the same number of fields, and more than one.

    `called` is the file's name, and `given` is --delimiter.
    """
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    if given is not None:
        given = _SPELLINGS.get(given.lower(), given)
        if len(given) != 1 or given in '"\r\n\0':
            raise InputError(
                f"--delimiter must be one character other than a quote, or tab, not {given!r}."
            )
        return given
    lines = [line.strip("\r\n ") for line in lines if line.strip()]
    table = [line for line in lines if not line.startswith("#")]
    lines = table if len(table) > 1 else lines

    def score(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    if lines and _QUOTED_NAMES.fullmatch(lines[0]):
        return " "
    best = max(_DELIMITERS, key=score)
    if _TABBED.search(called) and score("\t")[0] >= 0.8 * score(best)[0] > 0:
        return "\t"
    # Spaces are in many a value, so they part the fields only where nothing else does.
    if 2 * score(best)[0] < len(lines) and score(" ")[0] >= 0.9 * len(lines):
        return " "
    return best


def split(lines: Iterable[str], delimiter: str, quoting: str = "doubled") -> Iterator[Line]:
    """`quoting` says how a quote inside a value is written: doubled, backslash or bare.

    A broken quote raises a csv.Error whose text is the number of its line.
    """
    if quoting == "backslash":
        lines = (re.sub(r'\\([\\"])', lambda m: m[1].replace('"', '""'), line) for line in lines)
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    else:
        padding = re.compile(f'" +(?={re.escape(delimiter)}|\r|$)')
        lines = (padding.sub('"', line) for line in lines)
    reader = csv.reader(
        lines,
        delimiter=delimiter,
        quoting=csv.QUOTE_NONE if quoting == "bare" else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise csv.Error(number) from None
