"""Judges whether a column probably follows from the outcome, by how well it predicts it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._outcomes import Outcome
from .attributes.meaning import is_background, share_a_word

_OF_A_RATE, _WITH_ITS_NAME = 1 / 3, 0.1  # shares of the outcome's variance
# An honest cause, such as a diamond's weight, accounts for more of a mean as its bins get finer.
_OF_A_MEAN, _FEW_LEVELS, _OF_A_MEAN_FINELY = 0.8, 4, 0.9
_FEWEST_EACH = 10  # records for each value, under which any column fits well
_FEWEST, _OF_A_CLASS, _APART = 0.01, 0.2, 0.55  # for one value that gives a class away


class Level(NamedTuple):
    """One value of a column."""

    value: str | None
    weight: float
    rate: float


@dataclass(frozen=True)
class Leak:
    """The evidence: a share of the variance, and perhaps one value or the name."""

    share: float
    value: Level | None = None
    elsewhere: float | None = None  # the rate among the other values
    by_name: bool = False  # this casts doubt on it only as a separator


def share_of(levels: Sequence[Level], variance: float) -> float:
    """What a column alone accounts for, of the variance of one record's outcome."""
    whole, middle = _whole(levels)
    between = sum(level.weight * (level.rate - middle) ** 2 for level in levels) / whole
    return min(1, between / variance) if variance else 0


def find_leak(
    name: str, levels: Sequence[Level], outcome_column: str, outcome: Outcome, share: float
) -> Leak | None:
    if outcome.per:  # its rows are sums, which hide how much single units vary
        return None
    if _whole(levels)[0] < _FEWEST_EACH * len(levels):
        return None
    if not is_background(name):
        if outcome.yes_no and (telling := _telling_value(levels)):
            return Leak(share, *telling)
        of_a_mean = _OF_A_MEAN if len(levels) <= _FEW_LEVELS else _OF_A_MEAN_FINELY
        if share >= (_OF_A_RATE if outcome.yes_no else of_a_mean):
            return Leak(share)
    if share >= _WITH_ITS_NAME and share_a_word(name, outcome_column):
        return Leak(share, by_name=True)
    return None


def _whole(levels: Sequence[Level]) -> tuple[float, float]:
    whole = sum(level.weight for level in levels)
    return whole, sum(level.weight * level.rate for level in levels) / whole


def _telling_value(levels: Sequence[Level]) -> tuple[Level, float] | None:
    whole, middle = _whole(levels)
    for level in sorted(levels, key=lambda level: level.weight):
        if _FEWEST <= level.weight / whole <= 1 - _FEWEST:
            rest = (whole * middle - level.weight * level.rate) / (whole - level.weight)
            own, of_all = (
                (level.rate, middle) if level.rate > rest else (1 - level.rate, 1 - middle)
            )
            if (
                abs(level.rate - rest) >= _APART
                and level.weight * own >= _OF_A_CLASS * whole * of_all
            ):
                return level, min(1, max(0, rest))
    return None
