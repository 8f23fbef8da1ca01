"""A table's records and columns, and what about them is a `data` finding."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .._columns.attributes.keys import DAY
from .._columns.column_role import ID
from .._present import wording
from .._store.reading import Stored

ABSENT, SKIPPED = "absent", "skipped"
_ROLES = {
    "attribute": "an attribute",
    "key": "a key",
    "label": "an outcome",
    "weight": "a count or a weight",
    SKIPPED: "skipped",
}
ROLES = (*_ROLES, ABSENT)
_STUCK = 10  # times fewer records with another value than the commonest
_FEWEST = 100  # records, under which their share can halve by chance


@dataclass(frozen=True)
class Column:
    role: str
    filled: float = 1  # the share of the records that have a value
    varied: float = 1  # and the share that do not have the commonest. Other roles have 1 or 0
    binned: bool = False
    cuts: str | None = None  # those that the baseline holds, as the project file pins none
    # The rest is not in the baseline.
    reason: str = ""
    is_excluded: bool = False

    @property
    def in_use(self) -> bool:
        return self.role not in (SKIPPED, ABSENT)

    def after(self, old: "Column | None", cuts: str | None) -> "Column":
        """For the next baseline. Shares that have hardly moved stay, and so make no diff."""
        shares = {name: getattr(old or self, name) for name in ("filled", "varied")}
        same = {k: v for k, v in shares.items() if math.isclose(v, getattr(self, k), rel_tol=0.2)}
        # Values that have left their bins get new ones at the next update.
        fits = self.binned and self.varied > shares["varied"] / _STUCK
        return replace(self, cuts=cuts if fits else None, **same)


@dataclass(frozen=True)
class Shape:
    records: int | None  # None, like the outcomes, where the table could not be analysed
    outcomes: list[str] | None
    columns: dict[str, Column]
    unbinned: set[str] = field(default_factory=set)  # those that no longer fit their cuts


@dataclass(frozen=True)
class Fault:
    column: str | None
    what: str
    was: str
    now: str


def shape_of(stored: Stored, binned: set[str], unbinned: set[str]) -> Shape:
    counts = stored.store.execute(
        "select attribute, coalesce(sum(records) filter (value is not null), 0) / sum(records), "
        "1 - max(records) / sum(records) from results.categories group by attribute"
    )
    attributes = {name: {"filled": filled, "varied": varied} for name, filled, varied in counts}
    names = {one.name for one in stored.columns}
    columns = {}
    for one in stored.columns:
        if any(one.name.endswith(end) and one.name.removesuffix(end) in names for end in (DAY, ID)):
            continue  # a key that is made from another column
        column = Column(one.role, reason=one.reason, is_excluded=one.reason_code == "excluded")
        if one.role == "attribute":
            column = replace(column, binned=one.name in binned, **attributes[one.name])
        columns[one.name] = replace(column, filled=0) if one.reason_code == "empty" else column
    return Shape(stored.run.records, stored.run.labels, columns, unbinned)


def faults(was: Shape, now: Shape) -> list[Fault]:
    found = []
    if was.records and now.records is not None and 2 * now.records < was.records:
        counts = (wording.count(records, "record") for records in (was.records, now.records))
        found.append(Fault(None, "Under half of the records are left", *counts))
        if not now.records:
            return found
    found += _of_columns(was, now)
    lost = [name for name in was.outcomes or () if name not in (now.outcomes or [name])]
    if lost and not any(
        fault.column and was.columns[fault.column].role == "label" for fault in found
    ):
        lists = (wording.some(one.outcomes or [], 5) for one in (was, now))
        found.append(Fault(None, f"The outcome {wording.some(lost, 3)} is not analysed", *lists))
    return found


def _of_columns(was: Shape, now: Shape) -> Iterator[Fault]:
    for name, old in was.columns.items():
        new = now.columns.get(name)
        # To leave a column out in the project file is a decision, and no fault of the data.
        if not old.in_use or (new and new.is_excluded):
            continue
        role, column = _ROLES[old.role], f"The column {name}"
        if new is None:
            yield Fault(name, f"{column} is gone", role, "not in the table")
        elif old.filled and not new.filled:
            yield Fault(name, f"{column} is empty", role, "no values")
        elif new.role != old.role:
            yield Fault(
                name, f"{column} has another role", role, f"{_ROLES[new.role]}: {new.reason}"
            )
        elif _has_fallen(old.filled, new.filled, 2, was):
            shares = (
                f"a value in {wording.share(one.filled)} of the records" for one in (old, new)
            )
            yield Fault(name, f"{column} has lost over half of its values", *shares)
        elif (old.varied and not new.varied) or _has_fallen(old.varied, new.varied, _STUCK, was):
            alike = f"{wording.share(1 - new.varied)} of the records have one value"
            yield Fault(name, f"{column} no longer varies", role, alike + " or bin" * new.binned)
        elif old.binned and name in now.unbinned:
            yield Fault(name, f"{column} no longer fits its bins", "numbers or dates", "text")


def _has_fallen(old: float, new: float, times: int, was: Shape) -> bool:
    return old * (was.records or 0) >= _FEWEST and new < old / times
