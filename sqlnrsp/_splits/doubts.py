"""What casts doubt on a story, as far as that follows from one column, or from two names."""

from dataclasses import astuple

from .._cells import Attribute, Cells
from .._cells.by_key import SummedKey
from .._columns import meaning
from .._engine.workspace import Row
from .._lattice import Plan
from .._model.crosstab import Crosstab
from .._model.doubts import find_doubts


class Doubts:
    """sql/splits/macros.sql reads it. Lists by label hold the numbers of columns."""

    def __init__(self, cells: Cells, plan: Plan, crosstabs: list[Crosstab]) -> None:
        names, number = cells.names, cells.names.index
        columns: dict[int, Attribute | SummedKey] = dict(enumerate(cells.attributes))
        columns |= enumerate(cells.keys, len(plan.layout.axes))
        self.restating = [
            [a for a in columns if columns[a].restates[i]] for i in plan.layout.labels
        ]
        self.kin = [
            [b for b in columns if b != a and meaning.share_a_word(name, columns[b].name)]
            for a, name in enumerate(names)
        ]
        values = (value for column in crosstabs[0].columns.values() for value in column.values)
        self.unknown = [slot for slot, value in enumerate(values, 1) if meaning.is_unknown(value)]
        cleared = [*cells.background, *(key.name for key in cells.keys)]
        restating = [[names[a] for a in one if a < len(names)] for one in self.restating]
        asked = zip(crosstabs, cells.outcomes, cells.label_columns, restating, strict=True)
        self.found = [find_doubts(*about, cleared) for about in asked]
        for listed, one in zip(self.restating, self.found, strict=True):
            listed += [number(name) for name, doubt in one.items() if doubt.caveat == "restates"]
        leaks = [
            {number(n): d for n, d in one.items() if d.caveat == "leaks"} for one in self.found
        ]
        self.leaking = [[a for a in one if not one[a].by_name] for one in leaks]
        self.leaking_by_name = [[a for a in one if one[a].by_name] for one in leaks]
        self.rows: list[Row] = [  # of the table `doubts`
            (outcome.name, name, *astuple(doubt))
            for outcome, one in zip(cells.outcomes, self.found, strict=True)
            for name, doubt in one.items()
        ]
