"""The geometry of a comparison's bars. Positions are in percent."""

from dataclasses import dataclass

from ..._compare.figures import Figures
from .. import comparison, totals
from .scale import Scale


@dataclass(frozen=True)
class Bar:
    left: float
    width: float
    text: str
    kind: str  # a class of chart.css


@dataclass(frozen=True)
class Waterfall:
    bars: list[tuple[str, Bar]]
    zero: float
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Segments:
    bars: list[tuple[Bar, Bar]]  # mix and rate, for each leading segment
    zero: float


def steps(found: Figures) -> Waterfall:
    """From the overall gap, less each column's share, to the like-for-like gap."""
    assert found.adjusted_diff is not None and found.interval
    moves, level = [("Overall", 0.0, found.overall_diff, "end")], found.overall_diff
    for name, share in comparison.leading_shares(found):
        moves.append((name, level, level - share, "down" if share > 0 else "up"))
        level -= share
    moves.append(("Like for like", 0, found.adjusted_diff, "end"))
    scale = Scale([0, *(end for _, _, end, _ in moves), *found.interval], found._outcome)
    bars = [(name, _gap(found, scale, start, end, kind)) for name, start, end, kind in moves]
    return Waterfall(bars, scale(0), (scale(found.interval[0]), scale(found.interval[1])))


def bridge(found: Figures) -> Waterfall:
    """From side 2's total, through the parts, to side 1's."""
    assert found.bridge
    (one, other), level = comparison.side_names(found), found.bridge["total_2"]
    moves = [(other, 0.0, level, "end")]
    for name, meaning, part in totals.parts(found):
        moves.append((f"{name}: {meaning}", level, level + part, "up" if part > 0 else "down"))
        level += part
    moves.append((one, 0, found.bridge["total_1"], "end"))
    scale = Scale([0, *(end for _, _, end, _ in moves)], found._outcome)
    bars = [
        (
            name,
            _bar(scale, start, end, kind, totals.amount(found.bridge, end - start, kind != "end")),
        )
        for name, start, end, kind in moves
    ]
    return Waterfall(bars, scale(0))


def segments(found: Figures) -> Segments:
    parts = [(one["mix"], one["rate"]) for _, one in comparison.leading_segments(found)]
    scale = Scale([0, *(part for pair in parts for part in pair)], found._outcome)
    bars = [
        (_gap(found, scale, 0, mix, "of-mix"), _gap(found, scale, 0, rate, "of-rate"))
        for mix, rate in parts
    ]
    return Segments(bars, scale(0))


def _gap(found: Figures, scale: Scale, start: float, end: float, kind: str) -> Bar:
    return _bar(scale, start, end, kind, comparison.signed(found, end - start))


def _bar(scale: Scale, start: float, end: float, kind: str, text: str) -> Bar:
    left, right = sorted([scale(start), scale(end)])
    return Bar(left, round(max(right - left, 0.3), 2), text, kind)
