"""What each other attribute does to each comparison of the whole table, and the stories in that."""

from typing import Any

from .._cells import Attribute, Cells
from .._cells.by_key import SummedKey
from .._columns.keys import FEWEST_UNITS
from .._engine.workspace import Session
from .._lattice import Plan, pair_marginals

_MOST_SIDES = 30
_RECORDS_BITS = 24  # what the records are scaled to, for steady_sum


def find_design_effects(session: Session, plan: Plan) -> None:
    """Makes results.design_effects, and `design_effects` if there are keys."""
    if plan.layout.keys:
        session.run("splits/design_effects", fewest_units=FEWEST_UNITS, **plan.sql)
    session.run("splits/decode_effects", **plan.sql, **plan.naming)


def find_splits(session: Session, cells: Cells, plan: Plan) -> None:
    """Makes results.splits, results.categories and results.crosstabs."""
    context = _context(cells, plan)
    session.run("splits/crosstab", own=pair_marginals(session, plan), **context)
    if cells.keys:
        session.run("splits/key_crosstab", **context)
    session.run(
        "splits/contrasts", ordered=_in_order(session, cells), most_sides=_MOST_SIDES, **context
    )
    records_norm = 2 ** max(
        0, round(cells.records * cells.mean_weight).bit_length() - _RECORDS_BITS
    )
    session.run("splits/estimates", records_norm=records_norm, **context)
    session.run("splits/grades", **context)
    session.run("splits/decode", **context)


def choose_early_stories(session: Session) -> None:
    """Makes results.stories from those that need no deep search."""
    session.run("splits/stories", in_contexts=False)


def link_splits(session: Session, plan: Plan) -> None:
    """Once the groups have their ids, gives them to the splits."""
    session.run("splits/link", **plan.sql)


def choose_stories(session: Session, cells: Cells, plan: Plan) -> None:
    """Makes results.stories, once the groups are ranked and the splits linked."""
    context = _context(cells, plan)
    ((strong,),) = session.execute(
        "select bool_or(evidence = 'strong') from results.paradox_groups"
    )
    if strong:
        session.run("splits/context_stories", **context)
    session.run("splits/stories", in_contexts=strong, **context)


def _context(cells: Cells, plan: Plan) -> dict[str, Any]:
    columns: dict[int, Attribute | SummedKey] = dict(enumerate(cells.attributes))
    columns |= enumerate(cells.keys, len(plan.layout.axes))
    restating = [
        [number for number, column in columns.items() if column.restates[label]]
        for label in plan.layout.labels
    ]
    return {**plan.sql, **plan.naming, "restating": restating}


def _in_order(session: Session, cells: Cells) -> list[int]:
    """The slots of the attributes that have an order, each attribute's from low to high."""
    places = {a: one.place for a, one in enumerate(cells.attributes) if one.place}
    if not places:
        return []
    rows = session.execute(
        f"select attribute, value, slot from slots where attribute in {list(places)} "
        "and value is not null"
    )
    placed = [(attribute, places[attribute](value), slot) for attribute, value, slot in rows]
    return [slot for *_, slot in sorted(row for row in placed if row[1] is not None)]
