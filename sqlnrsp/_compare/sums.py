"""Makes the cells of a question where the data is, and from them the model's crosstab."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, cast

import numpy as np

from .._cells.packing import Digit
from .._cells.reduction import Reduction
from .._columns.attributes.keys import Key
from .._columns.attributes.reading import MOST_NAMED_CATEGORIES
from .._engine.errors import InputError, LimitError
from .._engine.sql import macros, render
from .._engine.workspace import Session, Workspace
from .._model.crosstab import Crosstab, Values
from .._model.sparse import Numbers, Pair, Places
from .._source import dialect_named
from .._source.remote import RemoteSource
from . import blocks, budget
from .question import Design


class Summed:
    """The cells stay on their server if they have one. Totals are in the steps of the grid."""

    def __init__(self, workspace: Workspace, design: Design, effort: float) -> None:
        survey = design.roles.survey
        self.workspace, self.source, self.design = workspace, survey.source, design
        self.reduction = reduction = Reduction(design.roles)
        (self.outcome,), self.names = reduction.outcomes, reduction.names
        sizes, rows = [field.size for field in reduction.fields], survey.stored_rows()
        if max(sizes) > MOST_NAMED_CATEGORIES + 1:
            raise LimitError(
                f"{self.names[sizes.index(max(sizes))]} has over {MOST_NAMED_CATEGORIES:,} "
                "combinations, too many to hold. Cross columns with fewer values."
            )
        remote, keys = self.source.remote, design.units.keys
        self.blocks = blocks.choose(sizes, self.names.index(design.attribute), rows, remote)
        # The errors need each cell's rows to be alike, or else to be single yes/no records.
        merged = self.outcome.has_positives and not (design.sloped or survey.options.trials)
        apart = [key for key in keys if not self._has_codes(key)]
        merged = merged and math.prod([*sizes, *(key.values for key in apart)]) < rows
        # There are at most so many cells, and making them can take long.
        most = min(rows, math.prod(sizes))
        is_wide, room = not remote and self.blocks.outnumber(most), workspace.gigabytes
        budget.check(self.blocks, most, is_wide, len(design.sloped), room, effort)
        units = [survey.spell(key.unit) for key in apart]
        self.unit_columns = {key.name: f"unit_{i}" for i, key in enumerate(apart)}
        query = reduction.query_in_digits(units, design.sloped, self.blocks.digits, merged)
        self._relation = cast(RemoteSource, self.source).hold(query) if remote else "reduced"
        if not remote:
            self.source.collect(query, "reduced")
        fates = self.source.fetch(self.query("cells/count"))
        self.cells, self.records, self.dropped = reduction.count(fates)
        self.array_bits = min(blocks.ARRAY_BITS, self.cells.bit_length())
        self.is_wide = not remote and self.blocks.outnumber(self.cells)
        # Tags that follow the blocks': a cell's own number, and two for any groups of cells.
        self.cell_tag, self.group_tag = len(self.blocks.sizes), len(self.blocks.sizes) + 1
        self._codes: list[Places] = []  # by column, those of its values
        self.alone: dict[str, int] = {}  # by column, its values that have a single row
        self.crosstab = self._by_one_column()
        restating = zip(self.names, reduction.restating(workspace), strict=True)
        self.restating = [name for name, (it_does,) in restating if it_does]

    def by_side(self, name: str) -> tuple[Pair, Numbers]:
        """Its table with the compared column, and the totals. Two values may come repeatedly."""
        column, (compared,) = self.names.index(name), self.blocks.columns[0]
        block = self.blocks.digits[column].word
        sides, tags, weight, total = fetch_table(self.workspace, "sided", (0, block), "n", "sum0")
        return Pair(self.places(column)[tags], self.places(compared)[sides], weight), total

    def places(self, column: int) -> Places:
        """Its value's place in the crosstab, for each value of its block's tag."""
        own = np.searchsorted(self._codes[column][:-1], self.blocks.codes(column))
        return own + int(self.crosstab.places[self.names[column]].start)

    def digit(self, name: str) -> Digit:
        return self.blocks.digits[self.names.index(name)]

    def codes(self, name: str) -> Places:
        """Those of a column's values."""
        return self._codes[self.names.index(name)]

    def code(self, name: str) -> str:
        """SQL for a column's code in a cell. Engines differ in how they divide whole numbers."""
        digit = self.digit(name)
        tag, stride, span = f"tag_{digit.word}", digit.stride, digit.stride * digit.size
        rest = tag if span == self.blocks.sizes[digit.word] else f"{tag} % {span}"
        return rest if stride == 1 else f"cast(({rest} - {tag} % {stride}) / {stride} as integer)"

    def unit(self, name: str) -> str:
        """SQL for a cell's value of a unit, which is NULL where it has none."""
        if name in self.unit_columns:
            return self.unit_columns[name]
        return f"nullif({self.code(name)}, {self.digit(name).size - 1})"

    def added(self, column: str) -> str:
        """Where every cell is one record, counting is a sixth quicker."""
        is_one = column == self.reduction.sums.records.name and self.records == self.cells
        return "count(*)" if is_one else f"sum({column})"

    def tables(
        self, parts: Sequence[tuple[int, int]], measures: dict[str, str], relation: str = ""
    ) -> str:
        context = {"parts": parts, "measures": measures, "relation": relation or self._relation}
        return self.query("compare/tables", **context)

    def arrays(self, query: str) -> list[Any]:
        """The columns of its answer, which must have no NULL."""
        self.workspace.drop("arrived")
        self.source.collect(query, "arrived")
        answer = self.workspace.connection.execute("select * from arrived").fetchnumpy()
        return list(map(np.asarray, answer.values()))

    def query(self, template: str, **context: Any) -> str:
        own = {"d": dialect_named(self.source.dialect), "remote": self.source.remote}
        return render(template, **self.reduction.sql | own | {"relation": self._relation} | context)

    def _has_codes(self, key: Key) -> bool:
        """Whether a column's codes are its units, which are quicker to group by than its texts."""
        reading = self.design.roles.attributes.get(key.name)
        return bool(reading and reading.expression is key.expression and not key.placeholder)

    def _by_one_column(self) -> Crosstab:
        """Makes `sided`, which has the compared column with each block, and `slots` from that."""
        reduction, workspace = self.reduction, self.workspace
        portable = macros("cells/macros").portable
        measures = {w.name: f"{w.fold}({w.name})" for w in reduction.witnesses}
        for column in reduction.sums.columns:
            measures[column.name] = f"cast({self.added(column.name)} as {portable(column.type)})"
        if not self.is_wide:
            measures |= {f"z_{i}": f"sum(n * z_{i})" for i in range(len(self.design.sloped))}
        parts = [(0, block) for block in range(len(self.blocks.sizes))]
        with workspace.grouping_in_arrays(self.array_bits):
            self.source.collect(self.tables(parts, measures), "sided")
        workspace.run("compare/by_code", digits=self.blocks.digits)
        self._codes += map(np.array, reduction.make_slots(workspace))
        ((self.rows, variance, varies),) = workspace.run("compare/whole", **reduction.sql)
        if not varies:
            raise InputError(
                f"The outcome {self.outcome.name!r} is the same in every compared record, "
                "so there is no gap. Compare other values, or choose another outcome."
            )
        columns, counted = {}, reduction.sums.records.name
        rows = "rows" if self.outcome.moments == "ratio" else "n"
        slots = f"select name, value, {rows}, {counted}, n, sum0 from slots order by slot"
        for name, own in groupby(workspace.execute(slots), lambda row: row[0]):
            _, values, counts, *sums = zip(*own, strict=True)
            columns[name], self.alone[name] = (
                Values(list(values), *np.array(sums, float)),
                counts.count(1),
            )
        return Crosstab(columns, variance, self.design.sloped)


def fetch_table(session: Session, rows: str, part: tuple[int, int], *sums: str) -> list[Any]:
    """One table from the rows of compare/tables.sql: its two tags, and the sums."""
    doubles = ", ".join(f"{name}::double" for name in sums)
    own = f"{rows} where one = {part[0]} and other = {part[1]}"
    query = f"select one_tag::bigint, other_tag::bigint, {doubles} from {own}"
    return list(map(np.asarray, session.connection.execute(query).fetchnumpy().values()))
