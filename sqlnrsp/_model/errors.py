"""A gap's 95% interval, from the sums of its scores. docs/intervals.md gives the reasons.

`x` is what the held columns leave of the contrast, `e` a residual and `u` a denominator.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from .chance import as_normal, exceeds
from .limits import CHANCE, NORMAL_95
from .verdicts import Estimate

_NOTHING = 1e-12  # of the outcome's variance
# A side is small under this many rows for each unit of the outcome's squared skewness (Cochran).
_ROWS_PER_SKEW, _FEW_ROWS, _MANY_ROWS = 25, 30, 1000
_FEW_EVENTS, _FEW_UNITS, _AMPLE_FREEDOM = 10, 15, 100
_LEAST_FREEDOM = 4  # for a robust error, since the pooled one stands beside it


class RowScores(NamedTuple):
    """Sums over the rows, each on its own."""

    squares: float  # of x e
    residual: float  # e squared
    cubes: float  # e cubed
    exposure: float  # what a row's variance is taken to follow: u, or a sampling weight's square
    exposed: float  # that, times x squared
    leverage: float  # x squared u, squared
    skew: float  # x e cubed, where it is asked for


class UnitScores(NamedTuple):
    """Sums over the units. One has the weight n, the spread s, and the lean a = sum of x u."""

    units: float
    squares: float  # of each one's sum of x e, as it would be if the fit had left that unit out
    leverage: float  # s times its leverage
    ss: float
    saa: float
    aa: float
    aaaa: float
    between: float  # a squared over n
    apart: float  # its sum of e, squared, over n
    noise: float  # what `apart` would be if its rows were independent
    pairs: float  # how `apart` grows with the variance between units


class Unit(NamedTuple):
    name: str
    effects_within: int  # held effects that are nested in it, and so cost nothing
    effects_above: int  # those that it determines, each of which costs one of its values
    if_apart: bool  # it counts only if its values differ by more than chance
    sides: int = 2  # the compared effects that it determines, with the intercept


class Scored(NamedTuple):
    diff: float
    spread: float
    rows: float
    effects: int  # the contrast and the intercept included
    alone: int  # rows that have an effect to themselves
    variance: float  # of the outcome, for each unit of exposure
    rate: float | None  # of a yes/no outcome
    own: RowScores
    unevenness: float  # of sampling weights: the rows that it takes to tell as much as one
    units: dict[Unit, UnitScores]
    scale: float = 1  # that its error is multiplied by

    def only(self, names: Collection[str]) -> "Scored":
        """With just these units."""
        return self._replace(units={u: own for u, own in self.units.items() if u.name in names})

    @property
    def freedom(self) -> float:
        return max(1, self.rows - self.effects)

    @property
    def size(self) -> float:
        """About the rows of the smaller side."""
        return self.spread**2 / self.own.leverage * self.unevenness

    @property
    def noise(self) -> float:
        """The residual variance."""
        return self.own.residual / self.own.exposure * self.rows / self.freedom


def estimate(scored: Scored) -> Estimate:
    """The widest that the rows or any unit give."""
    if scored.own.residual <= _NOTHING * scored.variance * scored.own.exposure:
        return Estimate(scored.diff, 0, 0)
    plain = _by_rows(scored)
    clustered = (_by_unit(scored, unit, plain.error**2) for unit in scored.units)
    widest = max([plain, *filter(None, clustered)], key=lambda one: one.reach)
    return widest._replace(error=widest.error * scored.scale, reach=widest.reach * scored.scale)


def far_score(scored: Scored, found: Estimate, share: float) -> float:
    """The normal score of a share of the estimate, for a test far out in the tail.

    Where events are rare, a figure that is low by chance has too small an error too. So the
    variance is moved to what it would be at 0, along the scores' skewness.
    """
    t, own = share * found.diff / found.error, scored.own
    skew = own.skew / own.squares**1.5 if own.squares else 0
    return float(as_normal(t / math.sqrt(1 + max(0, -skew * t)), found.freedom))


def _by_rows(scored: Scored) -> Estimate:
    own, spread, rate = scored.own, scored.spread, scored.rate
    robust = own.squares / spread**2 * (scored.rows - scored.alone) / scored.freedom
    each = own.exposed / spread**2  # the variance, if a row's were 1
    worth, size = spread**2 / own.leverage, scored.size
    if rate is None:
        skew = own.cubes**2 * scored.rows / own.residual**3
    else:
        skew = (1 - 2 * rate) ** 2 / (rate * (1 - rate))
        # With sampling weights, events in light rows would look fewer than they are.
        if robust < _FEW_EVENTS * each / size and (scored.unevenness == 1 or size < _MANY_ROWS):
            robust += each / size  # as if there had been one more event
    found = [(robust, max(worth - 1, min(_LEAST_FREEDOM, scored.freedom)))]
    if size < min(_MANY_ROWS, max(_FEW_ROWS, _ROWS_PER_SKEW * skew)):
        found.append((scored.noise * each, scored.freedom))
    found = [(variance, min(freedom, scored.freedom)) for variance, freedom in found]
    return _widest(scored.diff, [(v, f if f < _AMPLE_FREEDOM else math.inf) for v, f in found])


def _by_unit(scored: Scored, unit: Unit, plain: float) -> Estimate | None:
    own, spread = scored.units[unit], scored.spread
    count, between = round(own.units), min(1, own.between / spread)
    if count < 2:
        return None
    left = max(1, count - unit.sides - unit.effects_above)
    excess = own.apart * count / left - own.noise
    if unit.if_apart and not exceeds(excess / own.noise + 1 if own.noise else 0, left, CHANCE):
        return None
    robust = own.squares / spread**2 * max(0, 1 - own.leverage / spread)
    robust *= 1 + between * (max(1, count - unit.sides) / left - 1)
    rows, effects = scored.rows - scored.alone, scored.effects - scored.alone
    robust *= (rows - 1) / max(1, rows - max(2, effects - unit.effects_within))

    # Satterthwaite's degrees of freedom, if each unit adds an effect of its own to its rows.
    variance = max(0, excess) / own.pairs if own.pairs > 1e-9 * own.units else 0
    ratio = variance / (plain * spread) if plain else 0
    squares = own.ss + 2 * ratio * own.saa + ratio**2 * own.aaaa
    most = left if between > 0.5 else count - 1
    freedom = min(most, (spread + ratio * own.aa) ** 2 / squares - 1) if squares else most
    found = [(robust, max(freedom, min(_LEAST_FREEDOM, most)))]
    if freedom < _FEW_UNITS and between > 0.05:  # a side may be too few to show its own variance
        found.append((plain + variance * own.aa / spread**2, most))
    return _widest(scored.diff, found)._replace(unit=unit.name, units=count)


def _widest(diff: float, found: list[tuple[float, float]]) -> Estimate:
    """Of some variances, each with its degrees of freedom."""
    errors = [(math.sqrt(max(0, variance)), freedom) for variance, freedom in found]
    estimates = (Estimate(diff, e, e * student(f), freedom=f) for e, f in errors)
    return max(estimates, key=lambda one: one.reach)


def student(freedom: float) -> float:
    """The 97.5% point of t. Its series is good to three decimals from 4 on."""
    if freedom < 4:
        return (12.706, 4.303, 3.182)[max(1, math.floor(freedom)) - 1]
    z = NORMAL_95
    terms = [z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96]
    terms.append((3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
    terms.append((79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160)
    return sum(term / freedom**i for i, term in enumerate(terms))
