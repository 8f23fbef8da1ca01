"""Finds the header among a table's first rows: below titles, and above rows that annotate it."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile

from ..._engine.errors import InputError
from ..._options import InputOptions
from ..markers import MARKERS

Line = tuple[int, list[str]]  # a row's number in the file, and its cells, trimmed
Rows = list[list[str]]
HEAD_ROWS = 200
_MOST_ANNOTATIONS = 3
_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")
FIGURE = re.compile(r"[-+($€£]*[0-9][-+0-9.,:/ TZe%)]*")  # a number, a date or a time
_KEY_AND_VALUE = re.compile(r"[^:=]+(: | ?= ?)\S.*")
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b.*")
_RULE = re.compile(r"[-=+: ]*(---|===)[-=+: ]*")


@dataclass(frozen=True)
class Header:
    cells: list[str]  # as written
    names: list[str]
    end: int  # the index of the first row that may be a record
    notes: list[str]  # how the file differs from a plain table

    @property
    def unnamed(self) -> list[str]:
        """The columns before the first that has a name, where row names go."""
        return self.names[: len(list(takewhile(lambda cell: not cell, self.cells)))]


def find_header(head: list[Line], name: str, options: InputOptions) -> Header:
    rows = [cells for _, cells in head]
    if not any(map(any, rows)):
        raise InputError(f"{name} is empty. It needs a header row and some records.")
    missing = {*MARKERS, *(token.strip().casefold() for token in options.null)}
    if options.header_row is None:
        index = _first_of_table(rows, missing)
        _refuse_if_record(head, index, name)
        cells = rows[index]
        if _is_group_heading(cells, rows[index + 1 :], missing):
            index += 1
            cells = [own or _cell(cells, i) for i, own in enumerate(rows[index])]
    else:
        index, cells = 0, rows[0]
    number = head[index][0]
    notes = []
    if any(map(any, rows[:index])):
        notes.append(f"line {number} is the header; the lines above it are skipped.")
    if _lacks_row_names(cells, rows[index + 1 :]):
        cells = ["", *cells]
        notes.append("the records have one field more than the header; the first is a row name.")

    end = index + 1
    while end <= index + _MOST_ANNOTATIONS and _annotates(rows[end:], missing):
        notes.append(f"line {head[end][0]} is a row of units, labels or dashes, and is skipped.")
        end += 1
    if end == index + 1 and (merged := _with_second_header(cells, rows[end:], missing)):
        notes.append(f"line {head[end][0]} is a second row of the header, and is no record.")
        cells, end = merged, end + 1
    names = _distinct_names(cells)
    for cell, new in zip(cells, names, strict=True):
        if cell and cell != new:
            notes.append(f"more than one column is called {cell!r}; the later is read as {new!r}.")
    return Header(cells, names, end, notes)


def _first_of_table(rows: Rows, missing: set[str]) -> int:
    """The first row that is no title and no comment."""
    filled = [sum(map(bool, cells)) for cells in rows]
    comments = len(list(takewhile(lambda row: not any(row) or row[0].startswith("#"), rows)))
    table = [row for row in rows[comments:] if any(row)] or [row for row in rows if any(row)]
    typical = sorted(sum(map(bool, row)) for row in table)[len(table) // 2]
    width = sorted(map(len, table))[len(table) // 2]
    # A header may start with # too, but then it fits the records, and no other follows it.
    header_follows = 0 < comments < len(rows) and _oddities(table[0], table[1:], missing) > 0

    def is_title(index: int) -> bool:
        if index < comments and (header_follows or len(rows[index]) != width):
            return True
        set_apart = filled[index + 1 : index + 2] == [0]
        return filled[index] < min(2, typical) or (
            2 * filled[index] < (2 * typical if set_apart else typical) and filled[index] <= 2
        )

    untitled = [i for i in range(len(rows)) if not is_title(i)] or [rows.index(table[0])]
    first = next((i for i in untitled if not _is_keyed(rows[i])), untitled[0])
    # Keys and values may be as wide as the table. They are a title only if a header follows.
    names, below = rows[first], rows[first + 1 :]
    whole = len(set(names) - {""}) >= max(typical, filled[untitled[0]] // 2)
    return (
        first if first > untitled[0] and whole and _oddities(names, below, missing) else untitled[0]
    )


def _is_keyed(row: list[str]) -> bool:
    """Whether it reads like `Report:, Sales, Run on:, 2024-05-01`, or has each pair in a cell."""
    cells = list(filter(None, row))
    keys, values = cells[::2], cells[1::2]
    if all(map(_KEY_AND_VALUE.fullmatch, cells)):
        return True
    if any(map(FIGURE.fullmatch, keys)) or any(value.endswith(":") for value in values):
        return False
    dated = len(keys) == len(values) > 1 and any(map(_DATE.fullmatch, values))
    return dated or 2 * sum(key.endswith(":") for key in keys) >= len(keys)


def _with_second_header(cells: list[str], rows: Rows, missing: set[str]) -> list[str] | None:
    """The names, if the first of these rows goes on with the header, as in a survey's export.

    It names a box to tick by the one answer that the box gives, which so looks like a record's.
    """
    if len(rows) <= 20 or len(rows[0]) != len(cells):
        return None
    second, *below = rows
    columns = [{_cell(row, i) for row in below if any(row)} for i in range(len(second))]
    boxes = {i for i, cell in enumerate(second) if cell and columns[i] == {cell, ""}}
    rest = ["" if i in boxes else cell for i, cell in enumerate(second)]
    if _oddities(rest, below, missing) < 2:
        return None
    # A question that spans columns stands over the first of them alone.
    spanned = {j for i, cell in enumerate(cells) if not cell for j in (i - 1, i)}
    return [(_cell(second, i) if i in spanned else "") or own for i, own in enumerate(cells)]


def _refuse_if_record(head: list[Line], index: int, name: str) -> None:
    number, header = head[index]
    others = [row for _, row in head[index + 1 :] if row != header and len(row) == len(header)]
    recurring = [
        bool(cell) and any(row[i] == cell for row in others) for i, cell in enumerate(header)
    ]
    numeric = [_NUMBER.fullmatch(cell) is not None for cell in header]
    like_data = sum(a or b for a, b in zip(recurring, numeric, strict=True))
    if not any(recurring) or 2 * like_data <= sum(map(bool, header)):
        return
    above = {len(row) for _, row in head[:index]}
    if len(above) == 1 and 1 < min(above) != len(header):
        raise InputError(
            f"{name} changes width at line {number}, from {min(above)} fields to {len(header)}. "
            "Give every column a name in the header, and every line the same fields."
        )
    raise InputError(
        f"{name} seems to have no header: line {number} reads like a record. "
        "Put a row of column names above the records, or name its line with --header-row."
    )


def _is_group_heading(cells: list[str], below: Rows, missing: set[str]) -> bool:
    """Headings that span columns leave gaps or repeat, and the columns' own names follow."""
    spans = list(cells[next(i for i, cell in enumerate(cells) if cell) :])
    if not below or (all(spans) and len(set(spans)) == len(spans) and len(cells) - len(spans) < 2):
        return False
    fuller = len(set(below[0]) - {""}) > len(set(cells) - {""})
    return fuller and _oddities(below[0], below[1:], missing) > 1


def _lacks_row_names(cells: list[str], below: Rows) -> bool:
    """R's write.table starts each record with its name, and gives that column no header."""
    rows = [row for row in below if any(row)]
    return (
        {len(row) for row in rows} == {len(cells) + 1}
        and len({row[0] for row in rows}) == len(rows) > 1
        and all(row[0] and row[-1] for row in rows)
        # An unquoted decimal comma adds a field as well, but leaves no row numbers.
        and (all(_NUMBER.fullmatch(row[0]) for row in rows) or not rows[0][-1].isdigit())
    )


def _annotates(rows: Rows, missing: set[str]) -> bool:
    """Whether the first of these rows is a rule, units or longer names, rather than a record."""
    if not rows or not any(rows[0]):
        return False
    first, *below = rows
    if _RULE.fullmatch(" ".join(first)):
        return True
    if len(below) < 4 or any(map(_NUMBER.fullmatch, first)):
        return False
    body = _body(below)
    words = [(i, cell) for i, cell in enumerate(first) if cell.casefold() not in missing]
    units = sum(_is_word_over_figures(cell, _column(body, i, missing)) for i, cell in words)
    if units > 1:
        return True
    odd = _oddities(first, below, missing)
    return odd >= min(2, len(words)) if units else odd > 2 and len(body) >= 20


def _oddities(row: list[str], below: Rows, missing: set[str]) -> int:
    """How many cells are unlike all of their column. 0 if any cell reads like a record's."""
    count, body = 0, _body(below)
    for i, cell in enumerate(row):
        if cell.casefold() in missing:
            continue
        if FIGURE.fullmatch(cell) or any(cell == _cell(other, i) for other in below):
            return 0
        column = _column(body, i, missing)
        categories = bool(column) and min(column.values()) > 1
        count += categories or _is_word_over_figures(cell, column)
    return count


def _body(rows: Rows) -> Rows:
    """The rows past any more of the header, which would hide what the columns hold."""
    most = min(_MOST_ANNOTATIONS + 1, len(rows) // 2)
    worded = takewhile(lambda row: not any(map(FIGURE.fullmatch, row)), rows[:most])
    return rows[len(list(worded)) :]


def _is_word_over_figures(cell: str, column: Counter[str]) -> bool:
    censored = FIGURE.fullmatch(cell.lstrip("<>=≤≥~ "))
    return bool(column) and not censored and all(map(FIGURE.fullmatch, column))


def _column(rows: Rows, i: int, missing: set[str]) -> Counter[str]:
    return Counter(cell for row in rows if (cell := _cell(row, i)).casefold() not in missing)


def _cell(row: list[str], i: int) -> str:
    return row[i] if i < len(row) else ""


def _distinct_names(cells: list[str]) -> list[str]:
    written = {cell.casefold() for cell in cells}
    names: dict[str, str] = {}
    repeats: Counter[str] = Counter()
    for position, cell in enumerate(cells, 1):
        name = stem = cell or f"column_{position}"
        while name.casefold() in names or (name != cell and name.casefold() in written):
            repeats[stem] += 1
            name = f"{stem}_{repeats[stem] + 1}"
        names[name.casefold()] = name
    return list(names.values())
