"""Adds the source's rows up by their attribute values, and turns those values into codes."""

import math
from bisect import bisect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from .._columns.coding import ByBin, Coding
from .._columns.roles import Roles
from .._columns.survey import Survey
from .._engine.errors import InputError, LimitError
from .._engine.frozen import frozen
from .._engine.workspace import Row, Workspace, log
from .._outcomes import Outcome, Size, Sums
from .._outcomes.sums import LARGEST_SUM
from .._source import dialect_named
from .keys import Field, masks, pack

if TYPE_CHECKING:
    from .._source.remote import RemoteSource
    from .remote import RemoteCells

_MOST_NUMBERED = 1_000_000  # cells. Sorting more would slow a tall table's run by half
_FEW_CELLS = 100_000  # so many leave a server at once
_CHUNK_COMBINATIONS = 5000


@frozen
class Witness:
    """A fold of an outcome's values that shows whether an attribute restates it."""

    name: str
    fold: str
    reading: str


@frozen
class _Coded:
    """An attribute with a provisional code for each category that it may have."""

    base: str
    names: list[str]  # sorted
    codes: dict[Any, int]  # by text, or by the number of a bin
    cuts: list[float] | None = None


@frozen
class Reduced:
    outcomes: list[Outcome]
    sums: Sums
    witnesses: list[Witness]
    fields: list[Field]
    count: int
    numbered: bool
    records: int
    dropped_records: int
    remote: "RemoteCells | None"
    reduction: Callable[..., str]  # the query that made the cells, given its `clusters`
    provisional: list[Field]  # by attribute, in the rows that it gives


def reduce(workspace: Workspace, roles: Roles, always_numbered: bool) -> Reduced:
    """Makes `slots`, and `cells` unless those stay on a server."""
    survey, names = roles.survey, sorted(roles.attributes)
    outcomes = [label.outcome for label in roles.labels]
    sums, witnesses = _sums(outcomes, survey.size()), _witnesses(roles)
    attributes = [_code(survey, roles.attributes[name].coding) for name in names]
    provisional = pack(len(attribute.names) + 1 for attribute in attributes)
    codes = [f"code_{a}" for a in range(len(names))]
    context: dict[str, Any] = {
        "sums": sums.columns,
        "counted": sums.records.name,
        "witnesses": witnesses,
        "fields": provisional,
        "codes": codes,
    }
    reduction = partial(
        survey.query,
        "cells/reduce",
        attributes=attributes,
        outcomes=outcomes,
        labels=[survey.spell(label.steps or label.expression) for label in roles.labels],
        words=range(provisional[-1].word + 1),
        drop_missing=survey.options.missing == "drop",
        **context,
    )
    query, remote = reduction(clusters=[]), None
    if survey.source.remote:
        remote, fates = _reduce_remotely(survey, query, provisional, sums)
    else:
        survey.source.collect(query, "reduced")
        fates = workspace.run("cells/count", relation="reduced", **context)
    count, records, dropped = _count(fates, roles)

    listed = [(a, *pair) for a, one in enumerate(attributes) for pair in enumerate(one.names)]
    chunks = _chunks(provisional, count)
    if remote:
        parts = [masks([provisional[a] for a in chunk], remote.words) for chunk in chunks]
        remote.fold("reduced", parts, witnesses=witnesses)
    rows = workspace.run(
        "cells/slots", names=names, listed=listed, chunks=chunks, folded=bool(remote), **context
    )
    occurring = [found for (found,) in rows]
    fields = pack(map(len, occurring))
    numbered = not remote and (always_numbered or count <= _MOST_NUMBERED)
    gaps = [sorted(set(range(found[-1])) - set(found)) for found in occurring]
    recoded = numbered or any(gaps) or fields[-1].word < provisional[-1].word
    if not recoded:
        fields = [replace(old, size=new.size) for old, new in zip(provisional, fields, strict=True)]
    context |= {"fields": fields, "provisional": provisional, "recoded": recoded}
    if remote:
        remote.recode(fields[-1].word + 1, gaps=gaps, **context)
    else:
        closed_up = [[bisect(one, code) - 1 for code in range(one[-1] + 1)] for one in occurring]
        workspace.run(
            "cells/cells", occurring=occurring, closed_up=closed_up, numbered=numbered, **context
        )
    counts = count, numbered, records, dropped
    return Reduced(outcomes, sums, witnesses, fields, *counts, remote, reduction, provisional)


def _reduce_remotely(
    survey: Survey, query: str, fields: list[Field], sums: Sums
) -> tuple["RemoteCells | None", list[Row]]:
    """Makes `reduced` if its rows are few, and else leaves them on the server. Counts them too."""
    from .remote import RemoteCells

    source = cast("RemoteSource", survey.source)
    words, counted = fields[-1].word + 1, sums.records.name
    most = min(survey.size().rows, math.prod(field.size for field in fields))
    if most > _FEW_CELLS or not source.fits(most, words + len(sums.columns)):
        held = source.hold(query)
        fates = source.fetch(survey.query("cells/count", relation=held, counted=counted))
        count = sum(rows for kept, rows, _ in fates if kept)
        cells = RemoteCells(source, held, words, sums.columns, count)
        if cells.count > _FEW_CELLS or not cells.can_travel:
            return cells, fates
        query = f"select * from {held}"
    source.collect(query, "reduced")
    return None, source.workspace.run("cells/count", relation="reduced", counted=counted)


def _code(survey: Survey, coding: Coding | None) -> _Coded:
    assert coding
    base = survey.spell(coding.base)
    categories: dict[Any, str]
    if isinstance(coding, ByBin):
        categories = dict(enumerate(coding.names))
    elif coding.categories is None:
        rows = survey.source.fetch(survey.query("cells/texts", reading=base))
        categories = {text: text for (text,) in rows}
    else:
        categories = coding.categories
    names = sorted(set(categories.values()))
    places = {name: code for code, name in enumerate(names)}
    codes = {key: places[name] for key, name in categories.items()}
    return _Coded(base, names, codes, coding.cuts if isinstance(coding, ByBin) else None)


def _chunks(fields: list[Field], cells: int) -> list[list[int]]:
    """Runs of attributes that share a word, and have far fewer combinations than the cells."""
    most = _CHUNK_COMBINATIONS if cells > _CHUNK_COMBINATIONS * 8 else math.inf
    chunks: list[list[int]] = []
    size = 1
    for a, field in enumerate(fields):
        size *= field.size
        if not a or field.word != fields[a - 1].word or size > most:
            chunks.append([])
            size = field.size
        chunks[-1].append(a)
    return chunks


def _count(fates: list[Row], roles: Roles) -> tuple[int, int, int]:
    """The cells, their records, and the dropped records."""
    totals = {kept: (count, records) for kept, count, records in fates}
    dropped = totals.get(False, (0, 0))[1]
    drop_missing = roles.survey.options.missing == "drop"
    cause = "a label or an attribute" if drop_missing else "a label"
    if True not in totals:
        cure = "Use --missing category" if drop_missing else "Choose another --label"
        raise InputError(f"No record is left: all {dropped:,} lack {cause}. {cure}.")
    count, records = totals[True]
    if dropped:
        infinite = "" if all(label.outcome.yes_no for label in roles.labels) else " or infinite"
        log.warning(
            f"Dropped {dropped:,} of {dropped + records:,} records: {cause} is missing{infinite}."
        )
    return count, records, dropped


def _sums(outcomes: list[Outcome], size: Size) -> Sums:
    own = [outcome.sums(label, size) for label, outcome in enumerate(outcomes)]
    for outcome, (total, *rest) in zip(outcomes, own, strict=True):
        if max([total.bound * size.weight, *(other.bound for other in rest)]) > LARGEST_SUM:
            raise LimitError(
                f"Outcome {outcome.name!r} has too many digits to add up exactly over "
                f"{size.records:,} records. Round it, or scale the counts down."
            )
    totals, others = [sums[0] for sums in own], [one for sums in own for one in sums[1:]]
    records = size.rows_sum if outcomes[0].sampled else size.weight_sum
    return Sums(size.weight_sum, records, totals, others)


def _witnesses(roles: Roles) -> list[Witness]:
    survey, found = roles.survey, []
    classed, double = set(), dialect_named(survey.source.dialect).double
    for i, label in enumerate(roles.labels):
        if label.steps:
            ratio = double(survey.spell(label.steps))
            if label.outcome.per:
                ratio = f"{ratio} / {survey.units}"
            found += [Witness(f"least{i}", "min", ratio), Witness(f"greatest{i}", "max", ratio)]
        elif label.classes and label.column not in classed:
            classed.add(label.column)
            found.append(Witness(f"classes{i}", "bit_or", survey.spell(label.classes)))
    return found
