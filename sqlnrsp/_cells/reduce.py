"""Adds the source's rows up by their attribute values, and turns those values into codes."""

from dataclasses import dataclass

from .._columns.roles import Roles
from .._engine.errors import InputError, LimitError
from .._engine.workspace import Workspace, log
from .._outcomes import Outcome, Size, Sum

_LARGEST_SUM = 10**37  # every engine has 38 digits, and a difference of two products must fit


@dataclass(frozen=True)
class Witness:
    """A fold of an outcome's values that shows whether an attribute restates it."""

    name: str
    fold: str
    reading: str


@dataclass(frozen=True)
class Reduced:
    outcomes: list[Outcome]
    sums: list[Sum]
    witnesses: list[Witness]
    count: int
    records: int
    dropped_records: int


def reduce(workspace: Workspace, roles: Roles) -> Reduced:
    survey, names = roles.survey, sorted(roles.attributes)
    outcomes = [label.outcome for label in roles.labels]
    sums, witnesses = _sums(outcomes, survey.size()), _witnesses(roles)
    drop_missing = survey.options.missing == "drop"
    expressions = (roles.attributes[name].expression for name in names)
    query = survey.query(
        "cells/reduce",
        attributes=[survey.spell(expression) for expression in expressions if expression],
        labels=[survey.spell(label.steps or label.expression) for label in roles.labels],
        sums=sums,
        witnesses=witnesses,
        drop_missing=drop_missing,
    )
    survey.source.collect(query, "reduced")
    by_fate = "select kept, count(*), sum(n) from reduced group by kept"
    totals = {kept: (count, records) for kept, count, records in workspace.execute(by_fate)}
    dropped = totals.get(False, (0, 0))[1]
    cause = "a label or an attribute" if drop_missing else "a label"
    if True not in totals:
        cure = "Use --missing category" if drop_missing else "Choose another --label"
        raise InputError(f"No record is left: all {dropped:,} lack {cause}. {cure}.")
    count, records = totals[True]
    if dropped:
        infinite = "" if all(outcome.yes_no for outcome in outcomes) else " or infinite"
        log.warning(
            f"Dropped {dropped:,} of {dropped + records:,} records: {cause} is missing{infinite}."
        )
    with workspace.joins_as_written():
        workspace.run("cells/encode", attributes=names, sums=sums, witnesses=witnesses)
    return Reduced(outcomes, sums, witnesses, count, records, dropped)


def _sums(outcomes: list[Outcome], size: Size) -> list[Sum]:
    own = [outcome.sums(label, size) for label, outcome in enumerate(outcomes)]
    for outcome, (total, *rest) in zip(outcomes, own, strict=True):
        if max([total.bound * size.records, *(other.bound for other in rest)]) > _LARGEST_SUM:
            raise LimitError(
                f"Outcome {outcome.name!r} has too many digits to add up exactly over "
                f"{size.records:,} records. Round it, or scale the counts down."
            )
    totals, others = [sums[0] for sums in own], [one for sums in own for one in sums[1:]]
    return [Sum("n", ("n",), size.records), *totals, *others]


def _witnesses(roles: Roles) -> list[Witness]:
    survey, found = roles.survey, []
    classed = set()
    for i, label in enumerate(roles.labels):
        if label.steps:
            ratio = f"cast({survey.spell(label.steps)} as double) / {survey.units}"
            found += [Witness(f"least{i}", "min", ratio), Witness(f"greatest{i}", "max", ratio)]
        elif label.classes and label.column not in classed:
            classed.add(label.column)
            found.append(Witness(f"classes{i}", "bit_or", survey.spell(label.classes)))
    return found
