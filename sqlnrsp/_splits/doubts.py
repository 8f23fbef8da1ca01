"""What casts doubt on a story, as far as that follows from one column, or from two names."""

from collections import defaultdict

from .._cells import Attribute, Cells
from .._cells.by_key import SummedKey
from .._columns.attributes import meaning
from .._columns.leaks import Leak, Level, find_leak, share_of
from .._engine.workspace import Row, Session
from .._fit.limits import LEAST_COVER, LEAST_OVERLAP
from .._lattice import Plan

_CLOSELY_RELATED = 0.4  # the overlap under which two ordered columns measure one thing


class Doubts:
    """sql/splits/macros.sql reads it. Lists by label hold the numbers of columns."""

    least_overlap, least_cover, related_overlap = LEAST_OVERLAP, LEAST_COVER, _CLOSELY_RELATED

    def __init__(self, session: Session, cells: Cells, plan: Plan) -> None:
        self._cells, names, labels = cells, cells.names, plan.layout.labels
        columns: dict[int, Attribute | SummedKey] = dict(enumerate(cells.attributes))
        columns |= enumerate(cells.keys, len(plan.layout.axes))
        self.restating = [[a for a in columns if columns[a].restates[i]] for i in labels]
        self.kin = [
            [b for b in columns if b != a and meaning.share_a_word(name, columns[b].name)]
            for a, name in enumerate(names)
        ]
        slots = session.execute(
            "select category_id, attribute, value, coalesce(weight, records), rates "
            f"from results.categories where category_id < {plan.layout.first_slots[-1]} order by 1"
        )
        self.unknown = [slot for slot, _, value, *_ in slots if meaning.is_unknown(value)]
        self._leaks = [self._find_leaks(label, slots) for label in labels]
        self.leaking = [[a for a in one if not one[a].by_name] for one in self._leaks]
        self.leaking_by_name = [[a for a in one if one[a].by_name] for one in self._leaks]

    def _find_leaks(self, label: int, slots: list[Row]) -> dict[int, Leak]:
        cells, levels = self._cells, defaultdict(list)
        for _, name, value, weight, rates in slots:
            levels[name].append(Level(value, weight, rates[label]))
        found = {}
        keys = {key.name for key in cells.keys}
        about = cells.label_columns[label], cells.outcomes[label]
        for a, name in enumerate(cells.names):
            if name in cells.background or name in keys or a in self.restating[label]:
                continue
            share = share_of(levels[name], cells.deviations[label] ** 2)
            if leak := find_leak(name, levels[name], *about, share):
                found[a] = leak
        return found

    def columns(self, label: int) -> set[str]:
        """The attributes that no fit should hold."""
        doubted = {*self.restating[label], *self._leaks[label]}
        return {name for a, name in enumerate(self._cells.names) if a in doubted}

    @property
    def rows(self) -> list[Row]:
        """Those of the table `doubts`."""
        rows: list[Row] = []
        for label, outcome in enumerate(self._cells.outcomes):
            for a, name in enumerate(self._cells.names):
                if a in self.restating[label]:
                    rows.append((outcome.name, name, "restates", None, None, None, None, False))
                elif leak := self._leaks[label].get(a):
                    value, _, rate = leak.value or (None, None, None)
                    figures = leak.share, value, rate, leak.elsewhere, leak.by_name
                    rows.append((outcome.name, name, "leaks", *figures))
        return rows
