"""Makes the sums that a fit needs, where the data is: by each value, and by each two values."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from .._cells.reduction import Reduction
from .._engine.errors import InputError
from .._engine.sql import macros, render
from .._engine.workspace import Row, Session, Workspace
from .._fit.crosstab import Crosstab, Numbers, Pair, Places
from .._source import dialect_named
from .._source.remote import RemoteSource
from . import blocks
from .question import Design


class _Table(NamedTuple):
    """Arrays with an item for each combination of two blocks' values."""

    keys: dict[int, NDArray[np.intp]]  # by block
    weight: Numbers
    total: Numbers = np.zeros(0)


class Summed:
    """The contrast's cells, which stay on their server if they have one."""

    def __init__(self, workspace: Workspace, design: Design) -> None:
        survey = design.roles.survey
        self._workspace, self._source = workspace, survey.source
        self.reduction = reduction = Reduction(design.roles)
        sizes, rows = [field.size for field in reduction.fields], survey.stored_rows()
        compared = reduction.names.index(design.attribute)
        if self._source.remote:
            self.blocks = blocks.for_a_server(sizes, compared)
        else:
            self.blocks = blocks.quickest(sizes, compared, rows)
        units = [survey.spell(key.unit) for key in design.units]
        merged = math.prod([*sizes, *(key.values for key in design.units)]) < rows
        query = reduction.query_in_digits(units, self.blocks.digits, merged)
        if self._source.remote:
            self._relation = cast(RemoteSource, self._source).hold(query)
        else:
            self._source.collect(query, "reduced")
            self._relation = "reduced"
        fates = self._source.fetch(self._query("cells/count"))
        self._cells, self.records, self.dropped_records = reduction.count(fates)
        self._array_bits = min(blocks.ARRAY_BITS, self._cells.bit_length())

    def scores(self, terms: dict[str, dict[int, list[float]]], **context: object) -> list[Row]:
        """The rows of compare/errors.sql. `terms` has numbers by block and value of its key."""
        if not self._source.remote:
            self._workspace.execute(self._query("compare/effects", terms=terms))
        return self._source.fetch(self._query("compare/errors", terms=terms, **context))

    def crosstab(self) -> Crosstab:
        """Its outcome is in the steps of its grid."""
        crosstab, columns = self._by_one_column(), self.blocks.columns
        for block, own in enumerate(columns[1:], 1):
            table = _fetch(self._workspace, "sided", 0, block, ["n", "sum0"])
            self._fold(crosstab, table, [*product(own, columns[0]), *combinations(own, 2)])
        self._pair_held_blocks(crosstab)
        return crosstab

    def _by_one_column(self) -> Crosstab:
        """Makes `sided`, which has the compared column with each block, and `slots` from that."""
        reduction, workspace = self.reduction, self._workspace
        portable = macros("cells/macros").portable
        measures = {w.name: f"{w.fold}({w.name})" for w in reduction.witnesses}
        for column in reduction.sums.columns:
            measures[column.name] = f"cast({self._added(column.name)} as {portable(column.type)})"
        parts = [(0, block) for block in range(len(self.blocks.sizes))]
        with workspace.grouping_in_arrays(self._array_bits):
            self._source.collect(self._tables(parts, measures), "sided")
        workspace.run("compare/by_code", digits=self.blocks.digits)
        reduction.make_slots(workspace)
        slots = workspace.run("compare/slots", **reduction.sql)
        rows, variance, varies = slots[0][6:]
        if not varies:
            raise InputError(
                f"The outcome {reduction.outcomes[0].name!r} is the same in every compared record, "
                "so there is no gap. Compare other values, or choose another outcome."
            )
        self.rows = int(rows)
        return Crosstab(reduction.names, [row[:6] for row in slots], variance)

    def _pair_held_blocks(self, crosstab: Crosstab) -> None:
        """The fit needs only the weights of their tables."""
        columns, remote = self.blocks.columns, self._source.remote
        parts = list(combinations(range(1, len(columns)), 2))
        measures = {"n": dialect_named(self._source.dialect).double(self._added("n"))}
        if parts and remote:
            self._source.collect(self._tables(parts, measures), "arrived")
        waiting = iter(parts)

        def fill(session: Session) -> None:
            with session.grouping_in_arrays(self._array_bits):
                for one, other in waiting:
                    rows = "arrived" if remote else f"({self._tables([(one, other)], measures)})"
                    table = _fetch(session, rows, one, other, ["n"])
                    self._fold(crosstab, table, product(columns[one], columns[other]))

        self._workspace.share(fill)

    def _fold(self, crosstab: Crosstab, table: _Table, pairs: Iterable[tuple[int, int]]) -> None:
        """Adds a table of two blocks up by some pairs of their columns."""
        names, has_more = crosstab.names, sum(len(self.blocks.columns[b]) for b in table.keys) > 2

        @cache
        def places(column: int) -> Places:
            codes = crosstab.columns[names[column]].codes
            by_key = np.searchsorted(codes, self.blocks.codes(column))
            return by_key[table.keys[self.blocks.digits[column].word]]

        for one, other in pairs:
            pair = Pair(places(one), places(other), table.weight, table.total)
            crosstab.add_pair(names[one], names[other], pair.merged() if has_more else pair)

    def _added(self, column: str) -> str:
        """Where every cell is one record, counting is a sixth quicker."""
        is_one = column == self.reduction.sums.records.name and self.records == self._cells
        return "count(*)" if is_one else f"sum({column})"

    def _tables(self, parts: Sequence[tuple[int, int]], measures: dict[str, str]) -> str:
        return self._query("compare/tables", parts=parts, measures=measures)

    def _query(self, template: str, **context: Any) -> str:
        source = self._source
        own = {
            "d": dialect_named(source.dialect),
            "relation": self._relation,
            "remote": source.remote,
        }
        return render(template, **self.reduction.sql | own | context)


def _fetch(session: Session, rows: str, one: int, other: int, sums: list[str]) -> _Table:
    """One table from the rows of compare/tables.sql."""
    doubles = ", ".join(f"{name}::double as {name}" for name in sums)
    own = f"{rows} where one = {one} and other = {other}"
    answer = session.connection.execute(f"select one_tag, other_tag, {doubles} from {own}")
    ones, others, *found = map(np.asarray, answer.fetchnumpy().values())
    return _Table({one: ones.astype(np.intp), other: others.astype(np.intp)}, *found)
