"""Makes a run's cells, whose codes have no gaps, here or on the server."""

import math
from bisect import bisect
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

from .._columns.values.survey import Survey
from .._engine.workspace import Row, Workspace
from .._outcomes import Sums
from .packing import Bits, masks, pack
from .reduction import Reduction

if TYPE_CHECKING:
    from .._source.remote import RemoteSource
    from .remote import RemoteCells

_MOST_NUMBERED = 1_000_000  # cells. Sorting more would slow a tall table's run by half
_CHUNK_COMBINATIONS = 5000
_FEW_CELLS = 100_000  # so many leave a server at once


@dataclass(frozen=True)
class Reduced:
    fields: list[Bits]
    count: int
    numbered: bool
    records: int
    dropped_records: int
    remote: "RemoteCells | None"


def reduce(
    workspace: Workspace, survey: Survey, reduction: Reduction, always_numbered: bool
) -> Reduced:
    """Makes `slots`, and `cells` unless those stay on a server."""
    query, remote, provisional = reduction.query(), None, reduction.fields
    if survey.source.remote:
        remote, fates = _reduce_remotely(survey, query, provisional, reduction.sums)
    else:
        survey.source.collect(query, "reduced")
        fates = workspace.run("cells/count", relation="reduced", **reduction.sql)
    count, records, dropped = reduction.count(fates)
    if survey.source.remote and records + dropped != survey.size().records:
        raise survey.source.unsteady()

    _by_code(workspace, reduction, count, remote)
    occurring = reduction.make_slots(workspace)
    fields = pack(map(len, occurring))
    numbered = not remote and (always_numbered or count <= _MOST_NUMBERED)
    gaps = [sorted(set(range(found[-1])) - set(found)) for found in occurring]
    recoded = numbered or any(gaps) or fields[-1].word < provisional[-1].word
    if not recoded:
        fields = [replace(old, size=new.size) for old, new in zip(provisional, fields, strict=True)]
    context = reduction.sql | {"fields": fields, "provisional": provisional, "recoded": recoded}
    if remote:
        remote.recode(fields[-1].word + 1, gaps=gaps, **context)
    else:
        closed_up = [[bisect(one, code) - 1 for code in range(one[-1] + 1)] for one in occurring]
        workspace.run(
            "cells/cells", occurring=occurring, closed_up=closed_up, numbered=numbered, **context
        )
    return Reduced(fields, count, numbered, records, dropped, remote)


def _by_code(
    workspace: Workspace, reduction: Reduction, cells: int, remote: "RemoteCells | None"
) -> None:
    fields = reduction.fields
    chunks = _chunks(fields, cells)
    if remote:
        parts = [masks([fields[a] for a in chunk], remote.words) for chunk in chunks]
        remote.fold("reduced", parts, witnesses=reduction.witnesses)
    workspace.run("cells/by_code", chunks=chunks, folded=bool(remote), **reduction.sql)


def _chunks(fields: list[Bits], cells: int) -> list[list[int]]:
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


def _reduce_remotely(
    survey: Survey, query: str, fields: list[Bits], sums: Sums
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
