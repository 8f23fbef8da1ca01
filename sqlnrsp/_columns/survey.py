"""Asks the source about its columns. Only summaries come back, whatever its size."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from .._engine.sql import macros, render
from .._engine.workspace import Row
from .._options import InputOptions
from .._outcomes import Size
from .._source import COPIES, Column, Source
from .spelling import MISSING_MARKERS

SAMPLE_VALUES = 1000

# An expression that is yet to be spelled in a dialect, given that dialect's reading macros. The
# source runs its own spelling; the results keep DuckDB's.
Expression = Callable[[Any], str]


@cache
def dialect_macros(dialect: str, spelled: bool) -> tuple[Any, Any]:
    """The macros of a dialect, and the readings written in it."""
    basics = macros(f"source/dialects/{dialect}")
    return basics, macros("columns/readings", d=basics, spelled=spelled)


@dataclass(frozen=True)
class Values:
    """A column's values as text, commonest first, with their records."""

    column: Column
    records: dict[str, int]
    whole: bool  # else only the commonest are here
    has_nulls: bool

    @property
    def unique(self) -> bool:
        return max(self.records.values(), default=0) == 1


@dataclass(frozen=True)
class Span:
    least: Any
    greatest: Any
    distinct: int
    fractional: int
    stray: str | None  # a value that is not of this type


class Survey:
    def __init__(self, source: Source, names: Iterable[str], options: InputOptions) -> None:
        self.source, self.options = source, options
        self.relation = source.gather(list(names))
        self._dialect, self._readings = dialect_macros(source.dialect, source.spelled)
        self.rows = COPIES  # how many rows a row stands for, with --weight
        self.units = "1"  # how many records each of those is, with --trials or --per

    @property
    def records(self) -> str:
        return self.rows if self.units == "1" else f"{self.units} * {self.rows}"

    def spell(self, expression: Expression) -> str:
        return expression(self._readings)

    def weigh_by(self, expression: Expression) -> None:
        self.rows = f"cast({self.spell(expression)} as bigint) * {COPIES}"

    def count_units(self, expression: Expression) -> None:
        self.units = f"cast({self.spell(expression)} as bigint)"

    def query(self, template: str, /, **context: object) -> str:
        context |= {name: getattr(self, name) for name in ("relation", "rows", "units", "records")}
        return render(template, d=self._dialect, r=self._readings, **context)

    def size(self) -> Size:
        return Size(*map(int, self.source.fetch(self.query("columns/size"))[0]))

    def values(self, names: Iterable[str], most: int = SAMPLE_VALUES) -> dict[str, Values]:
        columns = [self.source.columns[name] for name in names]
        if not columns:
            return {}
        rows = self.source.fetch(
            self.query("columns/values", columns=[(c, most + 1) for c in columns])
        )
        found: list[dict[str, int]] = [{} for _ in columns]
        nulls = {position for position, value, _ in rows if value is None}
        present = (row for row in rows if row[1] is not None)
        for position, value, records in sorted(present, key=lambda row: (-row[2], row[1])):
            found[position][value] = records
        return {
            column.name: Values(column, found[i], len(found[i]) < most, i in nulls)
            for i, column in enumerate(columns)
        }

    def span(self, column: Column, reading: Expression, numeric: bool) -> Span:
        return Span(*self.ask("span", column, reading, numeric=numeric))

    def quantiles(self, column: Column, reading: Expression) -> list[tuple[float, float]]:
        """The values on either side of each distinct cut."""
        row = self.ask("quantiles", column, reading, bins=self.options.bins)
        return sorted(set(zip(row[::2], row[1::2], strict=True)))

    def counts(self, column: Column, reading: Expression, most: Expression | None) -> Row:
        return self.ask("counts", column, reading, most=most and self.spell(most))

    def ask(self, template: str, column: Column, reading: Expression, **context: object) -> Row:
        markers = [*MISSING_MARKERS, *(token.strip().lower() for token in self.options.null)]
        sql = self.query(
            f"columns/{template}",
            column=column,
            reading=self.spell(reading),
            markers=markers,
            **context,
        )
        return self.source.fetch(sql)[0]
