"""Makes the sums that the model needs, where the data is."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, groupby, product
from typing import Any, cast

import numpy as np

from .._cells.reduction import Reduction
from .._engine.errors import InputError
from .._engine.sql import macros, render
from .._engine.workspace import Session, Workspace
from .._model.crosstab import Crosstab, Values
from .._model.errors import Scores
from .._model.fit import Fit
from .._model.gram import CodedCells, Numbers, Pair, PairTables, Places
from .._source import dialect_named
from .._source.remote import RemoteSource
from . import blocks
from .question import Design


class Summed:
    """The contrast's cells, which stay on their server if they have one. Totals are in steps."""

    def __init__(self, workspace: Workspace, design: Design) -> None:
        survey = design.roles.survey
        self._workspace, self._source, self._design = workspace, survey.source, design
        self.reduction = reduction = Reduction(design.roles)
        sizes, rows = [field.size for field in reduction.fields], survey.stored_rows()
        compared, remote = reduction.names.index(design.attribute), self._source.remote
        self._blocks = blocks.choose(sizes, compared, None if remote else rows)
        units = [survey.spell(key.unit) for key in design.units]
        merged = math.prod([*sizes, *(key.values for key in design.units)]) < rows
        query = reduction.query_in_digits(units, self._blocks.digits, merged)
        self._relation = cast(RemoteSource, self._source).hold(query) if remote else "reduced"
        if not remote:
            self._source.collect(query, "reduced")
        fates = self._source.fetch(self._query("cells/count"))
        self._cells, self.records, _ = reduction.count(fates)
        self._array_bits = min(blocks.ARRAY_BITS, self._cells.bit_length())
        self._codes: list[Places] = []  # by column, those of its values
        self.crosstab = self._by_one_column()
        restating = zip(reduction.names, reduction.restating(workspace), strict=True)
        self.restating = [name for name, (it_does,) in restating if it_does]
        is_wide = not remote and self._blocks.outnumber(self._cells)
        self.crosstab.gram = self._coded_cells() if is_wide else self._pair_tables()

    def by_side(self, name: str) -> tuple[Pair, Numbers]:
        """Its table with the compared column, and the totals. Two values may come repeatedly."""
        column, (compared,) = self.reduction.names.index(name), self._blocks.columns[0]
        block = self._blocks.digits[column].word
        sides, tags, weight, total = _fetch(self._workspace, "sided", 0, block, "n", "sum0")
        return Pair(self._places(column)[tags], self._places(compared)[sides], weight), total

    def scores(self, fits: Sequence[Fit]) -> list[list[Scores]]:
        """For each fit, from one more pass over the cells."""
        terms, (outcome,) = {}, self.reduction.outcomes
        for i, fit in enumerate(fits):
            terms[f"x_{i}"] = self._lookups(fit, fit.remainder[0], 0)
            terms[f"fit_{i}"] = self._lookups(fit, fit.effects, self.crosstab.level)
        used = sorted({block for lookups in terms.values() for block in lookups})
        context = {"terms": terms, "blocks": used, "fits": range(len(fits)), "outcome": outcome}
        if not self._source.remote:
            self._workspace.execute(
                self._query("compare/effects", sizes=self._blocks.sizes, **context)
            )
        names = [None, *(key.name for key in self._design.units)]
        rows = self._source.fetch(self._query("compare/errors", units=len(names) - 1, **context))
        return [
            [Scores(names[unit + 1], count, squares[i]) for unit, count, *squares in sorted(rows)]
            for i in range(len(fits))
        ]

    def _lookups(self, fit: Fit, vector: Numbers, mean: float) -> dict[int, list[float]]:
        """By block: for each value of its tag, the sum of its columns' numbers."""
        found: dict[int, Any] = {0: mean - vector @ self.crosstab.weights / self.crosstab.weight}
        for column in map(self.reduction.names.index, [fit.contrast.attribute, *fit.held]):
            block = self._blocks.digits[column].word
            found[block] = found.get(block, 0) + vector[self._places(column)]
        return {block: numbers.tolist() for block, numbers in found.items()}

    def _places(self, column: int) -> Places:
        """Its value's place in the crosstab, for each value of its block's tag."""
        own = np.searchsorted(self._codes[column][:-1], self._blocks.codes(column))
        return own + int(self.crosstab.places[self.reduction.names[column]].start)

    def _by_one_column(self) -> Crosstab:
        """Makes `sided`, which has the compared column with each block, and `slots` from that."""
        reduction, workspace = self.reduction, self._workspace
        portable = macros("cells/macros").portable
        measures = {w.name: f"{w.fold}({w.name})" for w in reduction.witnesses}
        for column in reduction.sums.columns:
            measures[column.name] = f"cast({self._added(column.name)} as {portable(column.type)})"
        parts = [(0, block) for block in range(len(self._blocks.sizes))]
        with workspace.grouping_in_arrays(self._array_bits):
            self._source.collect(self._tables(parts, measures), "sided")
        workspace.run("compare/by_code", digits=self._blocks.digits)
        self._codes += map(np.array, reduction.make_slots(workspace))
        ((self.rows, variance, varies),) = workspace.run("compare/whole", **reduction.sql)
        if not varies:
            raise InputError(
                f"The outcome {reduction.outcomes[0].name!r} is the same in every compared record, "
                "so there is no gap. Compare other values, or choose another outcome."
            )
        columns, counted = {}, reduction.sums.records.name
        slots = workspace.execute(
            f"select name, value, {counted}, n, sum0 from slots order by slot"
        )
        for name, own in groupby(slots, lambda row: row[0]):
            _, values, *sums = zip(*own, strict=True)
            columns[name] = Values(list(values), *np.array(sums, float))
        return Crosstab(columns, variance)

    def _coded_cells(self) -> CodedCells:
        query = "select n::double, columns('^tag_')::bigint from reduced where tag_0 >= 0"
        weight, *tags = self._workspace.connection.execute(query).fetchnumpy().values()
        places = [self._places(a)[tags[one.word]] for a, one in enumerate(self._blocks.digits)]
        return CodedCells(np.asarray(weight), self.reduction.names, places)

    def _pair_tables(self) -> PairTables:
        columns, remote, names = self._blocks.columns, self._source.remote, self.reduction.names
        parts, pairs = list(combinations(range(1, len(columns)), 2)), {}
        measures = {"n": dialect_named(self._source.dialect).double(self._added("n"))}

        def fold(session: Session, rows: str, part: tuple[int, int], asked: Iterable[Any]) -> None:
            """Adds a table of two blocks up by some pairs of their columns."""
            *tags, weight = _fetch(session, rows, *part, "n")
            side = {a: tags[i] for i in (0, 1) for a in columns[part[i]]}
            places = cache(lambda column: self._places(column)[side[column]])
            for one, other in asked:
                pair = Pair(places(one), places(other), weight)
                pairs[names[one], names[other]] = pair.merged() if len(side) > 2 else pair

        def fill(session: Session) -> None:
            with session.grouping_in_arrays(self._array_bits):
                for part in waiting:
                    rows = "arrived" if remote else f"({self._tables([part], measures)})"
                    fold(session, rows, part, product(*(columns[block] for block in part)))

        for block, own in enumerate(columns[1:], 1):
            fold(self._workspace, "sided", (0, block), combinations([*own, *columns[0]], 2))
        if parts and remote:
            self._source.collect(self._tables(parts, measures), "arrived")
        waiting = iter(parts)
        self._workspace.share(fill)
        return PairTables(self.crosstab.weights, dict(sorted(pairs.items())))

    def _added(self, column: str) -> str:
        """Where every cell is one record, counting is a sixth quicker."""
        is_one = column == self.reduction.sums.records.name and self.records == self._cells
        return "count(*)" if is_one else f"sum({column})"

    def _tables(self, parts: Sequence[tuple[int, int]], measures: dict[str, str]) -> str:
        return self._query("compare/tables", parts=parts, measures=measures)

    def _query(self, template: str, **context: Any) -> str:
        own = {"d": dialect_named(self._source.dialect), "remote": self._source.remote}
        return render(template, relation=self._relation, **self.reduction.sql | own | context)


def _fetch(session: Session, rows: str, one: int, other: int, *sums: str) -> list[Any]:
    """One table from the rows of compare/tables.sql: its two tags, and the sums."""
    doubles = ", ".join(f"{name}::double" for name in sums)
    own = f"{rows} where one = {one} and other = {other}"
    query = f"select one_tag::bigint, other_tag::bigint, {doubles} from {own}"
    return list(map(np.asarray, session.connection.execute(query).fetchnumpy().values()))
