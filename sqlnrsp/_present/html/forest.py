"""The geometry of plots with a row of dots and intervals for each thing. Positions are percents."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..._compare.figures import Figures
from ..._compare.standings import Standings
from .. import comparison, exceptions, ranking, wording
from .scale import Scale

_MOST_SEGMENTS = 50
_OVERHANG = 0.75  # of the dots' range. A longer interval runs off the plot


class Mark(NamedTuple):
    at: float
    low: float
    high: float
    kind: str  # a class of answer.css


class Row(NamedTuple):
    name: str
    note: str
    marks: list[Mark]
    figure: str
    interval: str


class Forest(NamedTuple):
    rows: list[Row]
    zero: float | None
    usual: float | None  # the figure of all records
    ticks: list[tuple[float, str]]
    is_cut: bool  # an interval runs off the plot


def of_exceptions(found: Figures) -> Forest:
    rows = []
    for one in found.exceptions:
        rest, gap, ends = one["rest_diff"], one["adjusted_diff"], one["interval"]
        records = wording.count(one["records"], "record")
        note = f"{records}; {comparison.signed(found, rest)} elsewhere"
        marks = [Mark(rest, rest, rest, "other"), Mark(gap, *ends, "own")]
        rows.append(Row(exceptions.name(one), note, marks, *comparison.own_gap(found, gap, ends)))
    return _placed(found, rows, 0, None)


def of_segments(found: Figures) -> Forest:
    """Those that make most of the overall gap, from the highest gap of their own."""
    rows = []
    for name, one in list(found.segments.items())[:_MOST_SEGMENTS]:
        gap = None if comparison.is_unknown(found, one) else one["adjusted_diff"]
        marks = [Mark(gap, *one["interval"], "own")] if gap is not None and one["interval"] else []
        rows.append(Row(wording.value(name), "", marks, *comparison.segment_gap(found, one)))
    rows.sort(key=lambda row: -row.marks[0].at if row.marks else math.inf)
    return _placed(found, rows, 0, found.adjusted_diff)


def of_values(found: Standings) -> Forest:
    rows = []
    for one in found.values:
        marks = [Mark(one["overall"], *one["overall_interval"], "other")]
        name, texts = wording.value(one["value"]), ["no figure", ""]
        if one["adjusted"] is not None and one["interval"]:
            marks.append(Mark(one["adjusted"], *one["interval"], "own"))
            name = f"{one['adjusted_rank']:,}. {name}"
            texts = [ranking.level(found, one["adjusted"]), ranking.span(found, one["interval"])]
        note = f"{wording.count(one['records'], 'record')}; overall "
        note += f"{ranking.level(found, one['overall'])}, rank {one['overall_rank']:,}"
        rows.append(Row(name, note, marks, *texts))
    return _placed(found, rows, None, found.overall)


def of_gaps(found: Standings) -> Forest:
    """From the reference."""
    rows = []
    for one in found.values:
        if one["adjusted_diff"] is not None and (ends := one["diff_interval"]):
            marks = [Mark(one["adjusted_diff"], *ends, "own")]
            rows.append(Row(wording.value(one["value"]), "", marks, *ranking.gap(found, one)))
    return _placed(found, rows, 0, None)


def _placed(
    found: Figures | Standings, rows: Sequence[Row], zero: float | None, usual: float | None
) -> Forest:
    marks = [mark for row in rows for mark in row.marks]
    dots = [mark.at for mark in marks] + [line for line in (zero, usual) if line is not None]
    widths = sorted(mark.high - mark.low for mark in marks) or [0]
    room = max(_OVERHANG * (max(dots) - min(dots)), widths[len(widths) // 2])
    ends = (end for mark in marks for end in (mark.low, mark.high))
    shown = dots + [min(max(end, min(dots) - room), max(dots) + room) for end in ends]
    scale = Scale(shown, found._outcome, steps=40)

    def placed(mark: Mark) -> Mark:
        at, low, high = (min(100, max(0, scale(figure))) for figure in mark[:3])
        return Mark(at, low, high, mark.kind)

    write = found._outcome.level if zero is None else found._outcome.signed
    rounds, span = Scale(shown, found._outcome).rounds, max(shown) - min(shown)
    ticks = [(scale(x), write(x, span)) for x in rounds if 5 < scale(x) < 95]
    rows = [row._replace(marks=list(map(placed, row.marks))) for row in rows]
    is_cut = any(mark.low == 0 or mark.high == 100 for row in rows for mark in row.marks)
    zero, usual = (None if line is None else scale(line) for line in (zero, usual))
    return Forest(rows, zero, usual, ticks, is_cut)
