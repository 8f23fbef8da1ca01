"""The geometry of a finding's chart: one row for the overall rates, and one for each stratum."""

import math
from dataclasses import dataclass
from typing import Any

from .. import wording

MOST_ROWS = 12
_MARGIN = 7  # percent of the width, so that the largest mark fits at either end
_TICK_STEPS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25)


@dataclass(frozen=True)
class Mark:
    side: int
    x: float
    radius: float
    n: int
    positives: int


@dataclass(frozen=True)
class Row:
    name: str
    marks: list[Mark]
    lead: int | None  # the side with the higher rate; 0 on a tie, None where not shared
    difference: str


@dataclass(frozen=True)
class Chart:
    overall: Row
    strata: list[Row]
    left_out: int
    ticks: list[tuple[float, str]]


def largest_strata(group: dict[str, Any], most: int) -> list[dict[str, Any]]:
    """Shared strata are kept first, then large ones."""
    strata = group["strata"]
    sizes = [(min(s["n_1"], s["n_2"]) > 0, s["n_1"] + s["n_2"]) for s in strata]
    kept = sorted(range(len(strata)), key=sizes.__getitem__, reverse=True)[:most]
    return wording.in_reading_order([strata[i] for i in sorted(kept)])


def draw(group: dict[str, Any]) -> Chart:
    strata = largest_strata(group, MOST_ROWS)
    rates = [row[f"rate_{s}"] for row in (group, *strata) for s in (1, 2) if row[f"n_{s}"]]
    step = next((s for s in _TICK_STEPS if 4 * s >= max(rates) - min(rates)), _TICK_STEPS[-1])
    first: int = math.floor(min(rates) / step)
    last: int = max(first + 1, math.ceil(max(rates) / step - 1e-9))
    largest = max(group["n_1"], group["n_2"])

    def x(rate: float) -> float:
        return round(_MARGIN + (100 - 2 * _MARGIN) * (rate / step - first) / (last - first), 2)

    def row(name: str, counts: dict[str, Any]) -> Row:
        marks = [
            # Area follows the number of records, down to a size that can still be seen.
            Mark(
                s,
                x(counts[f"rate_{s}"]),
                round(max(2.5, 13 * math.sqrt(n / largest)), 1),
                n,
                counts[f"positives_{s}"],
            )
            for s in (1, 2)
            if (n := counts[f"n_{s}"])
        ]
        lead = None
        if len(marks) == 2:
            lead = (counts["rate_1"] > counts["rate_2"]) + 2 * (counts["rate_1"] < counts["rate_2"])
        return Row(name, marks, lead, wording.difference(counts))

    return Chart(
        row("Overall", group),
        [row(wording.stratum(stratum), stratum) for stratum in strata],
        len(group["strata"]) - len(strata),
        [(x(i * step), f"{round(100 * i * step, 2):g}%") for i in range(first, last + 1)],
    )
