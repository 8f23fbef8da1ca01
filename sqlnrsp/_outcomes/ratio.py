"""A total for each row, over its denominator: revenue per order. Each order is a record."""

from .mean import Mean
from .sums import Size, Sum


class Ratio(Mean):
    kind = "ratio"

    def _unweighted_sums(self, label: int, size: Size) -> list[Sum]:
        return [
            *super()._unweighted_sums(label, size),
            Sum(f"products{label}", (f"y{label}", "n"), self.grid.extent * size.weight),
            Sum("per_squares", ("denominator", "n"), size.weight**2),
            size.rows_sum,
        ]

    @property
    def subject(self) -> str:
        return f"{self.name} per {self.per}"
