"""One comparison's records, by its values and a separator's strata."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from .._engine.frozen import frozen
from .records import Population


class Part(NamedTuple):
    records: int
    rate: float
    weight: float  # its records, unless those have sampling weights


NOTHING = Part(0, 0, 0)


def pooled(parts: Iterable[Part]) -> Part:
    parts = list(parts)
    if not (weight := sum(part.weight for part in parts)):
        return NOTHING
    total = sum(part.weight * part.rate for part in parts)
    return Part(sum(part.records for part in parts), total / weight, weight)


@frozen
class Layer:
    stratum: Population
    parts: list[Part]  # by value

    @property
    def whole(self) -> Part:
        return pooled(self.parts)


@frozen
class Breakdown:
    values: list[str | None]  # side 1 and side 2, or a trend's from low to high
    layers: list[Layer]
    is_trend: bool

    @cached_property
    def overall(self) -> list[Part]:
        return [
            pooled(parts) for parts in zip(*(layer.parts for layer in self.layers), strict=True)
        ]

    @property
    def adjusted(self) -> tuple[float, float]:
        """Both sides of a pair at the same mix of strata, the Mantel-Haenszel one."""
        pairs = [layer.parts for layer in self.layers]
        weights = [one.weight * other.weight / (one.weight + other.weight) for one, other in pairs]
        one, other = (
            sum(weight * pair[side].rate for weight, pair in zip(weights, pairs, strict=True))
            for side in (0, 1)
        )
        return one / sum(weights), other / sum(weights)

    def mix(self, layer: Layer) -> tuple[float, float]:
        """The shares that a stratum holds of each side, or of a trend's high and low values."""
        middle = self._mean_x(self.overall)

        def share(high: bool) -> float:
            chosen = [i for i, x in enumerate(self._x) if (x > middle) == high]
            held = sum(layer.parts[i].weight for i in chosen)
            return held / sum(self.overall[i].weight for i in chosen)

        return share(True), share(False)

    def mover(self, overall_diff: float, adjusted_diff: float) -> Layer:
        """The stratum that moves the gap most.

        The terms below add up to the overall difference less the adjusted one, times a constant.
        """
        middle, level = self._mean_x(self.overall), pooled(self.overall).rate

        def moved(layer: Layer) -> float:
            lean = self._mean_x(layer.parts) - middle
            above = layer.whole.rate - level - adjusted_diff * lean
            return layer.whole.weight * lean * above * (overall_diff - adjusted_diff)

        # Of two strata that mirror each other, the one that side 1 leans to reads better.
        if len(self.layers) == 2:
            return max(self.layers, key=lambda layer: self._mean_x(layer.parts))
        return max(self.layers, key=moved)

    @property
    def _x(self) -> list[int]:
        return list(range(len(self.values))) if self.is_trend else [1, 0]

    def _mean_x(self, parts: list[Part]) -> float:
        weighed = (x * part.weight for x, part in zip(self._x, parts, strict=True))
        return sum(weighed) / sum(part.weight for part in parts)
