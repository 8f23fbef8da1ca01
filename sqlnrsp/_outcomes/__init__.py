"""What is measured. Every outcome is a ratio of two sums: its total, over the records."""

from .base import Grid, Outcome, Size, Spread, Sum
from .mean import Mean
from .rate import Rate
from .ratio import Ratio

__all__ = ["OUTCOMES", "Grid", "Mean", "Outcome", "Rate", "Ratio", "Size", "Spread", "Sum"]

OUTCOMES: dict[str, type[Outcome]] = {outcome.kind: outcome for outcome in (Rate, Mean, Ratio)}
