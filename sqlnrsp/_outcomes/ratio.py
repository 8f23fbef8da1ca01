"""A total for each row, over its units: revenue per order. Each unit is a record."""

from .base import Size, Sum
from .mean import Mean


class Ratio(Mean):
    kind = "ratio"

    def sums(self, label: int, size: Size) -> list[Sum]:
        return [
            *super().sums(label, size),
            Sum(f"products{label}", (f"y{label}", "n"), self.grid.extent * size.records),
            Sum(f"unit_squares{label}", ("units", "n"), size.records**2),
            Sum(f"rows{label}", ("weight",), size.rows),
        ]

    @property
    def subject(self) -> str:
        return f"{self.name} per {self.per}"
