"""Notices a table of counts, in which a row stands for many records."""

import math
from collections.abc import Sequence

from .._engine.frozen import frozen
from . import spelling
from .reader import Reader

# A column with just such a name is never taken for an attribute.
COUNT_NAMES = {"count", "counts", "freq", "frequency", "n", "cnt", "records", "cases"}
_COUNT_WORDS = {"count", "counts", "freq", "frequency", "cnt"}
_COUNT_OPENINGS = {"n", "num", "number"}
_TRIAL_WORDS = _COUNT_WORDS | _COUNT_OPENINGS | {"total", "size", "population", "pop", "exposed"}
_ACCIDENTS = 5  # rows that chance would make alike, past which distinct rows are no accident


@frozen
class Counts:
    column: str
    sure: bool
    ids: Sequence[str] = ()  # columns that only number the rows


def may_count(name: str) -> bool:
    words = spelling.words(name)
    return bool(
        name.casefold() in COUNT_NAMES
        or _COUNT_WORDS.intersection(words)
        or _COUNT_OPENINGS.intersection(words[:1])
    )


class Shape:
    """A table of counts has one row for each combination of its dimensions."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self._survey = reader, reader.survey
        self._rows = self._survey.size().rows

    def weight(self, free: Sequence[str], labels: Sequence[str]) -> Counts | None:
        """The column that says how many records have a row's attributes and labels."""
        named = [name for name in free if may_count(name) and self.is_whole(name)]
        if not named:
            return None
        dimensions, ids, measures = self._sort([n for n in free if n not in named])
        # Where the other columns tell the rows apart without the label, a row is one observation.
        if self._is_grid([*dimensions, *labels]) and not self._is_distinct(dimensions):
            return Counts(named[0], len(named) == 1 and not measures, ids)
        return next((Counts(n, False) for n in named if n.casefold() in COUNT_NAMES), None)

    def trials(self, free: Sequence[str], label: str) -> Counts | None:
        """The column that a label of whole numbers is out of."""
        values = self._reader.values
        if len(values[label].records) < 3 or not self.is_whole(label):
            return None
        for name in free:
            words = spelling.words(name)
            plural = bool(words) and words[-1].endswith("s") and not words[-1].endswith("ss")
            if (plural or _TRIAL_WORDS.intersection(words)) and self.is_whole(name):
                dimensions, ids, measures = self._sort([n for n in free if n != name])
                if self._is_grid(dimensions) and self._is_at_most(label, name):
                    return Counts(name, not measures, ids)
        return None

    def is_whole(self, name: str) -> bool:
        texts = self._reader.categories(name).records
        return bool(texts) and all(text.replace(",", "").isdecimal() for text in texts)

    def _sort(self, names: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
        """Into dimensions, ids, and other measures of a row."""
        values = self._reader.values
        dimensions = [n for n in names if values[n].whole and 2 * self._size(n) <= self._rows]
        rest = [name for name in names if name not in dimensions]
        ids = [name for name in rest if values[name].unique and self._numbers_rows(name)]
        return dimensions, ids, [name for name in rest if name not in ids]

    def _size(self, name: str) -> int:
        values = self._reader.values[name]
        return len(values.records) + values.has_nulls

    def _numbers_rows(self, name: str) -> bool:
        scale = self._reader.numbers(name)
        return not scale or (
            not scale.span.fractional and scale.span.greatest - scale.span.least < self._rows
        )

    def _is_grid(self, names: Sequence[str]) -> bool:
        rows, room = self._rows, math.prod(map(self._size, names))
        telling = 2 * rows >= room or math.comb(rows, 2) >= _ACCIDENTS * room
        return len(names) > 1 and telling and self._is_distinct(names)

    def _is_distinct(self, names: Sequence[str]) -> bool:
        if not names or self._rows > math.prod(map(self._size, names)):
            return False
        query = self._survey.query("columns/distinct", columns=names)
        return bool(self._survey.source.fetch(query)[0][0] == self._rows)

    def _is_at_most(self, name: str, other: str) -> bool:
        counts, most = (self._reader.number_expression(n, counts=True) for n in (name, other))
        return self._survey.counts(self._reader.values[name].column, counts, most)[0] is None
