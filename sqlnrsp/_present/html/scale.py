"""An axis with round ticks."""

import math
from collections.abc import Iterable

from ..._outcomes import Outcome

_MARGIN = 7  # percent of the length, so that the largest mark fits at either end
_STEPS = 4


class Scale:
    def __init__(self, values: Iterable[float], outcome: Outcome, steps: int = _STEPS) -> None:
        values = list(values)
        least, greatest = min(values), max(values)
        reach = (greatest - least or abs(greatest) or 1) / steps
        power = 10.0 ** math.floor(math.log10(reach))
        self._step = next(times * power for times in (1, 2, 5, 10, 20) if times * power >= reach)
        self._first = math.floor(least / self._step + 1e-9)
        self._last = max(self._first + 1, math.ceil(greatest / self._step - 1e-9))
        self._outcome = outcome

    def __call__(self, value: float) -> float:
        """In percent of the axis's length."""
        along = (value / self._step - self._first) / (self._last - self._first)
        return round(_MARGIN + (100 - 2 * _MARGIN) * along, 2)

    @property
    def rounds(self) -> list[float]:
        return [i * self._step for i in range(self._first, self._last + 1)]

    @property
    def ticks(self) -> list[tuple[float, str]]:
        magnify, suffix = self._outcome.magnify, self._outcome.suffix
        decimals = max(0, -math.floor(math.log10(self._step * magnify) + 1e-9))
        return [(self(value), f"{value * magnify:,.{decimals}f}{suffix}") for value in self.rounds]
