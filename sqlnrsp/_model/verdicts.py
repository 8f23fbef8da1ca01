"""What holding the other columns does to a gap, as a code."""

import math
from typing import Literal, NamedTuple

from .limits import HALF, UNCHANGED

Shift = Literal["reverses", "vanishes", "shrinks", "remains", "grows", "appears"]
Verdict = Shift | Literal["stands_out", "chance", "uncertain", "exact", "no_figure"]


class Estimate(NamedTuple):
    diff: float
    error: float
    reach: float  # half of the 95% interval
    unit: str | None = None
    units: int | None = None
    freedom: float = math.inf

    @property
    def is_clear(self) -> bool:
        return abs(self.diff) > self.reach


def moved(one: Estimate, other: Estimate) -> bool:
    """Whether two readings of one figure differ by more than either interval allows."""
    return abs(one.diff - other.diff) > max(one.reach, other.reach)


def shift(left: float) -> Shift:
    """By the share of the overall gap that is left. sql/splits/grades.sql has the same limits."""
    if left < HALF:
        return "reverses" if left < 0 else "vanishes"
    if left > 1 + UNCHANGED:
        return "appears" if left > 1 / HALF else "grows"
    return "shrinks" if left < 1 - UNCHANGED else "remains"


def judge(overall: Estimate, adjusted: Estimate, holds_some: bool) -> Verdict:
    if not adjusted.error:
        return "exact"
    if not holds_some:
        return "stands_out" if adjusted.is_clear else "chance"
    if not overall.is_clear:
        return "appears" if adjusted.is_clear else "chance"
    size = shift(adjusted.diff / overall.diff)
    has_moved = abs(adjusted.diff - overall.diff) > adjusted.reach
    if not adjusted.is_clear:
        return "vanishes" if has_moved and size in ("reverses", "vanishes") else "uncertain"
    if size in ("grows", "appears"):
        return "grows" if has_moved else "remains"
    return "shrinks" if size == "vanishes" else size
