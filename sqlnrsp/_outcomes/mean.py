"""A number for each record: its sum over the records."""

from .base import Outcome
from .sums import Size, Sum


class Mean(Outcome):
    kind = "mean"

    def _unweighted_sums(self, label: int, size: Size) -> list[Sum]:
        y, extent = f"y{label}", self.grid.extent
        return [
            Sum(f"sum{label}", (y, "copies"), extent * size.rows),
            Sum(f"squares{label}", (y, y, "copies"), extent**2 * size.rows),
        ]

    @property
    def subject(self) -> str:
        return f"the mean {self.name}"
