"""Makes the sums that a fit needs, where the data is: by each value, and by each two values."""

from typing import Any, cast

import numpy as np

from .._cells.reduction import Reduction
from .._cells.remote import RemoteCells
from .._engine.errors import InputError
from .._engine.sql import render
from .._engine.workspace import Row, Workspace
from .._fit.crosstab import Crosstab, Pair
from .._lattice.cascade import cheapest_cascade, remote_cascade
from .._lattice.layout import Axis, Packing
from .._lattice.remote import fetch_level
from .._source import dialect_named
from .._source.remote import RemoteSource
from .question import Design


class Summed:
    """The contrast's cells, which stay on their server if they have one."""

    def __init__(self, workspace: Workspace, design: Design) -> None:
        self._workspace, self._survey = workspace, design.roles.survey
        self.reduction = reduction = Reduction(design.roles)
        source, self._remote = self._survey.source, None
        query = reduction.query([self._survey.spell(key.unit) for key in design.units])
        if source.remote:
            self.relation = cast(RemoteSource, source).hold(query)
        else:
            source.collect(query, "reduced")
            self.relation = "reduced"
        self._cells, self.records, self.dropped_records = reduction.count(self.ask("cells/count"))
        if isinstance(source, RemoteSource):
            columns = reduction.sums.columns
            self._remote = RemoteCells(source, self.relation, reduction.words, columns, self._cells)
        reduction.make_slots(workspace, self._cells, self._remote)

    def ask(self, template: str, **context: Any) -> list[Row]:
        """Runs a query over the cells, on the engine that has them."""
        source = self._survey.source
        own = {"d": dialect_named(source.dialect), "relation": self.relation}
        query = render(template, **self.reduction.sql | own | context)
        return source.fetch(query) if source.remote else self._workspace.execute(query)

    def crosstab(self) -> Crosstab:
        """Its outcome is in the steps of its grid."""
        reduction, workspace = self.reduction, self._workspace
        slots = workspace.run("compare/slots", **reduction.sql)
        rows, variance, varies = slots[0][6:]
        if not varies:
            raise InputError(
                f"The outcome {reduction.outcomes[0].name!r} is the same in every compared record, "
                "so there is no gap. Compare other values, or choose another outcome."
            )
        self.rows = int(rows)
        crosstab = Crosstab(reduction.names, [row[:6] for row in slots], variance)
        if len(reduction.names) > 1:
            self._fill(crosstab)
        return crosstab

    def _fill(self, crosstab: Crosstab) -> None:
        reduction, workspace = self.reduction, self._workspace
        axes = [
            Axis(
                f.size,
                f.word,
                f.shift,
                f.mask,
                id=a,
                attributes=(a,),
                compared=True,
                separator=True,
            )
            for a, f in enumerate(reduction.fields)
        ]
        packing = Packing(axes, reduction.sums.counts)
        if self._remote:
            cascade = remote_cascade(packing, self._cells, 2)
            fetch_level(workspace, self._remote, cascade)
        else:
            cascade = cheapest_cascade(packing, self._cells, 2)
            workspace.run("compare/cells", sums=packing.sums)
        cascade.run(workspace, identified=False)
        query = render("compare/pairs", layout=packing, **reduction.sql)
        found = workspace.connection.execute(query).fetchnumpy()
        crosstab.add_pairs(Pair(**{name: np.asarray(column) for name, column in found.items()}))
