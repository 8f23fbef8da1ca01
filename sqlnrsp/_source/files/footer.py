"""Tells the notes below a table from its records."""

import re
from collections.abc import Iterable, Iterator

from .header import FIGURE, Line

_MOST_NOTES = 50
_PROSE = re.compile(r"^[*©]|[^\W\d]:(\s|$)|\w\W? \S+ \w")


class Footer:
    """`skipped` holds the notes' line numbers, once `strip` has run."""

    def __init__(self, sample: list[list[str]], width: int) -> None:
        self._width = width
        filled = sorted(len(row) - row.count("") for row in sample if len(row) == width)
        self._filled = filled[len(filled) // 2] if filled else width
        records = [row for row in sample if not self._is_misshapen(row)]
        # The last rows of a short table may be the very notes in question.
        records = records[: max(len(records) // 2, len(records) - _MOST_NOTES)]
        self._known = {(i, cell) for row in records for i, cell in enumerate(row) if cell}
        self._wordy = {i for i, cell in self._known if _PROSE.search(cell)}
        # A first column that no record fills is there for notes, whatever they say.
        self._has_column = bool(records) and not any(row[0] for row in records)
        self._most = _MOST_NOTES * (20 if self._has_column else 1)
        self.skipped: list[int] = []

    def strip(self, lines: Iterable[Line]) -> Iterator[Line]:
        """The lines that are not empty, up to the notes. What a record follows was no note."""
        held: list[Line] = []
        gap, records, gaps = False, 0, 0
        for line in lines:
            # Where most records follow an empty line, that sets nothing apart.
            apart = gap and 2 * gaps <= records
            if not any(line[1]):
                gap = True
            elif records and len(held) < self._most and self.is_note(line[1], apart, bool(held)):
                held.append(line)
            else:
                yield from held
                yield line
                held, gap, records, gaps = [], False, records + 1, gaps + gap
        self.skipped = [number for number, _ in held]

    def is_note(self, cells: list[str], apart: bool, after_note: bool = False) -> bool:
        """`apart` says that an empty line lies above."""
        apart, misshapen = (
            apart or after_note,
            self._is_misshapen(cells, 0.9 if after_note else 0.5),
        )
        if not (apart or misshapen):
            return False
        filled = [(i, cell) for i, cell in enumerate(cells) if cell]
        if not filled or not self._known.isdisjoint(filled):
            return False
        column, first = filled[0]
        if self._has_column and not any(cells[1:]):
            return True
        if FIGURE.fullmatch(first) or first.lower().startswith(("total", "grand total")):
            return False
        # No record is one value without a letter or a digit, as a rule of dashes is.
        is_rule = len(filled) == 1 < self._width and len(first) > 2 and not re.search(r"\w", first)
        return (
            (apart and misshapen)
            or is_rule
            or (column not in self._wordy and bool(_PROSE.search(first)))
        )

    def _is_misshapen(self, cells: list[str], share: float = 0.5) -> bool:
        """Ragged, or with at most this share of the values that a record has."""
        return len(cells) != self._width or len(cells) - cells.count("") <= share * self._filled
