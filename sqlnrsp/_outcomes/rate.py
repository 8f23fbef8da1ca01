"""A yes/no outcome: positives over records."""

from .base import Outcome
from .sums import Size, Sum


class Rate(Outcome):
    kind = "rate"
    yes_no = True
    magnify = 100
    decimals = 1
    significant = 2
    suffix = "%"
    gap_suffix = " points"
    among = " of "

    def _unweighted_sums(self, label: int, size: Size) -> list[Sum]:
        return [Sum(f"sum{label}", (f"y{label}", "copies"), size.weight)]

    @property
    def subject(self) -> str:
        column, _, value = self.name.partition("=")
        return f"the rate of {column if column.casefold() == value.casefold() else self.name}"

    def level(self, value: float, gap: float = 0) -> str:
        """A rare outcome never shows as none, but what rounding leaves of none does."""
        value = 0 if abs(value) < 1e-13 else value
        return super().level(value, min(abs(gap) or 1, 10 * value or 1))
