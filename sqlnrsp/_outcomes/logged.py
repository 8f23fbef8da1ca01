"""The logarithm of a positive number. Its figures are logs, and are written in percent."""

import math

from .mean import Mean

_LARGEST = 700  # of a log, past which its power is no double


class Logged(Mean):
    @property
    def subject(self) -> str:
        return f"the geometric mean of {self.name}"

    @property
    def gap_suffix(self) -> str:
        return ""

    def level(self, value: float, gap: float = 0) -> str:
        level = _power(value)
        return super().level(level, level * min(1, abs(gap)))

    def gap(self, difference: float, beside: float = 0) -> str | None:
        number = self.signed(difference, max(abs(difference), abs(beside))).lstrip("+-")
        return number if number.strip("0.%") else None

    def signed(self, difference: float, gap: float = 0) -> str:
        if not difference:
            return "0"
        # One decimal, or two significant digits of the gap, as a rate has.
        scale = min(99, 1000 * abs(gap or difference))
        return f"{self._number(100 * (_power(difference) - 1), scale, '+')}%"

    def relative(self, difference: float, base: float) -> float:
        return math.expm1(min(difference, _LARGEST))


def _power(log: float) -> float:
    return math.exp(min(log, _LARGEST))
