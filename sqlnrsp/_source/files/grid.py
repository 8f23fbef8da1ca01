"""Rows of text as people lay them out: titles above the header, empty rows, ragged rows."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from pathlib import Path

from ..._engine.errors import InputError
from ..._engine.workspace import log
from ..protocol import check_unique

Line = tuple[int, list[str]]  # a row's number in the file, and its cells
HEAD_ROWS = 200
TOTAL = re.compile(r"(grand )?totals?:?", re.I)
_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")


def find_header(head: list[Line], name: str) -> tuple[int, list[str]]:
    """The header's index among the first rows, and the column names."""
    filled = [sum(1 for cell in cells if cell.strip()) for _, cells in head]
    if not any(filled):
        raise InputError(f"{name} is empty. It needs a header row and some records.")
    widths = sorted(count for count in filled if count)
    typical = widths[len(widths) // 2]

    def is_title(index: int) -> bool:
        set_apart = filled[index + 1 : index + 2] == [0]
        return filled[index] < min(2, typical) or (
            2 * filled[index] < typical + set_apart * typical and filled[index] <= 2
        )

    index = next(i for i in range(len(head)) if not is_title(i))
    number, cells = head[index]
    header = [cell.strip() for cell in cells]
    below = [[cell.strip() for cell in cells] for _, cells in head[index + 1 :]]
    if _looks_like_data(header, below):
        raise InputError(
            f"{name} seems to have no header: line {number} reads like a record. "
            "Put a row of column names above the records."
        )
    names = [cell or f"column_{position}" for position, cell in enumerate(header, 1)]
    check_unique(names, f"{name} (line {number})")
    return index, names


def _looks_like_data(header: list[str], below: list[list[str]]) -> bool:
    others = [cells for cells in below if cells != header and len(cells) == len(header)]
    recurring = [
        bool(cell) and any(row[i] == cell for row in others) for i, cell in enumerate(header)
    ]
    numeric = [_NUMBER.fullmatch(cell) is not None for cell in header]
    like_data = sum(a or b for a, b in zip(recurring, numeric, strict=True))
    return any(recurring) and 2 * like_data > sum(map(bool, header))


def has_units(below: list[Line]) -> bool:
    """Whether the row under the header has no number, and words over columns of numbers."""
    if len(below) < 5:
        return False
    first, *rest = ([cell.strip() for cell in cells] for _, cells in below)
    over_numbers = [
        cell
        for i, cell in enumerate(first)
        if {bool(_NUMBER.fullmatch(row[i])) for row in rest if row[i:] and row[i]} == {True}
    ]
    words = [cell for cell in over_numbers if cell.casefold() not in ("", "?", "na", "n/a", "nan")]
    return len(words) > 1 and not any(_NUMBER.fullmatch(cell) for cell in first)


def write_records(lines: Iterator[Line], name: str, target: Path) -> list[str]:
    """Writes the rows below the header as plain CSV. Gives the column names."""
    head = list(islice(lines, HEAD_ROWS))
    index, names = find_header(head, name)
    if any(cell.strip() for _, cells in head[:index] for cell in cells):
        log.warning(f"{name}: line {head[index][0]} is the header; the lines above it are skipped.")
    header = [cell.strip() for cell in head[index][1]]
    width = len(names)
    named = max(position for position, cell in enumerate(header, 1) if cell)

    below = head[index + 1 :]
    if has_units(below):
        log.warning(f"{name}: line {below.pop(0)[0]} looks like a row of units, and is skipped.")

    def records() -> Iterator[list[str]]:
        trimmed = ((number, [cell.strip() for cell in raw]) for number, raw in chain(below, lines))
        filled = (line for line in trimmed if any(line[1]) and line[1] != header)
        earlier_total = False
        for (number, cells), following in pairwise(chain(filled, [(0, [])])):
            # Where Total recurs, it is one of the column's values.
            if TOTAL.fullmatch(next(filter(None, cells))):
                if not following[1] and not earlier_total:
                    log.warning(f"{name}: line {number} is a row of totals, and is skipped.")
                    continue
                earlier_total = True
            if len(cells) < named or any(cells[width:]):
                raise InputError(
                    f"{name}: line {number} has a field count of {len(cells)}, not {width}. "
                    "Mend or delete that line. A value that holds the delimiter needs quotes."
                )
            yield cells[:width] + [""] * (width - len(cells))

    write_plain(records(), target)
    return names


def write_plain(records: Iterable[list[str]], target: Path) -> None:
    with target.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(records)
