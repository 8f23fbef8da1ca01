"""The geometry of a comparison's two charts. Positions are in percent."""

from dataclasses import dataclass

from ..._compare.figures import Figures
from .. import comparison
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
    interval: tuple[float, float]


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
    bars = [(name, _bar(found, scale, start, end, kind)) for name, start, end, kind in moves]
    return Waterfall(bars, scale(0), (scale(found.interval[0]), scale(found.interval[1])))


def segments(found: Figures) -> Segments:
    parts = [(one["mix"], one["rate"]) for _, one in comparison.leading_segments(found)]
    scale = Scale([0, *(part for pair in parts for part in pair)], found._outcome)
    bars = [
        (_bar(found, scale, 0, mix, "of-mix"), _bar(found, scale, 0, rate, "of-rate"))
        for mix, rate in parts
    ]
    return Segments(bars, scale(0))


def _bar(found: Figures, scale: Scale, start: float, end: float, kind: str) -> Bar:
    left, right = sorted([scale(start), scale(end)])
    text = comparison.signed(found, end - start)
    return Bar(left, round(max(right - left, 0.3), 2), text, kind)
