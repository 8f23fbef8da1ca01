"""What is measured. Every outcome is a ratio of two sums: its total, over its weight."""

from .base import Grid, Norms, Outcome
from .logged import Logged
from .mean import Mean
from .rate import Rate
from .ratio import Ratio
from .sums import Size, Steps, Sum, Sums

__all__ = [
    "OUTCOMES",
    "Grid",
    "Logged",
    "Mean",
    "Norms",
    "Outcome",
    "Rate",
    "Ratio",
    "Size",
    "Steps",
    "Sum",
    "Sums",
]

OUTCOMES: dict[str, type[Outcome]] = {outcome.kind: outcome for outcome in (Rate, Mean, Ratio)}
