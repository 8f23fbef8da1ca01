"""The figures of a comparison, as the public class `Comparison` has them."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

from .._outcomes import Outcome

_SENTENCES = {
    "restates": "it restates the outcome",
    "leaks": "it probably follows from the outcome",
    "thin": "few records that differ in {attribute} share a value of it",
}


class LeftOut(NamedTuple):
    code: str | None
    sentence: str


def left_out_for(code: str, attribute: str) -> LeftOut:
    return LeftOut(code, _SENTENCES[code].format(attribute=attribute))


class Segment(TypedDict):
    """One value of the column `by`. For a trend, its sides are the high and the low values."""

    mix: float  # the part of the overall gap that is due to the sides' shares of it
    rate: float  # the part that is due to the gap within it
    share_1: float  # of side 1's records
    share_2: float
    rate_1: float | None  # None where the side has no records in it
    rate_2: float | None


@dataclass(frozen=True, repr=False)
class Figures:
    source: str
    """The name of the table or the file."""
    label: str
    """The outcome's name."""
    attribute: str
    """The column that is compared."""
    value_1: str | None
    """Side 1. Every gap is side 1 less side 2. Both are None for a trend."""
    value_2: str | None
    """Side 2, which may be "all other values"."""
    values: list[str]
    """The two sides, or a trend's levels from low to high."""
    counts: list[int]
    """The records of each of `values`."""
    rates: list[float]
    """The rate, mean or ratio of each of `values`."""
    records: int
    """All that were compared."""
    overall_diff: float
    """The plain gap. For a trend, the slope from one level to the next."""
    overall_se: float
    """Its standard error, by the same rule as `adjusted_se`."""
    adjusted_diff: float | None
    """The like-for-like gap. It is None if the held columns leave too little to compare."""
    adjusted_se: float | None
    """Its sandwich error: the largest of the plain one and those clustered by each key."""
    interval: tuple[float, float] | None
    """Its 95% interval."""
    unit: str | None
    """The key that the error is clustered by, or None if the plain error was the largest."""
    units: int | None
    """The number of that key's values."""
    held: list[str]
    """The columns that were held fixed."""
    shares: dict[str, float]
    """Each held column's part of `overall_diff - adjusted_diff`, the largest in size first."""
    within: dict[str, str]
    """Each held column that has no share, with the held column that determines it."""
    by: str | None
    """The column whose values are the segments."""
    segments: dict[str, Segment]
    """By value, with those that make most of the gap first. They add up to `overall_diff`."""
    left_out: dict[str, str]
    """The columns that were not held by default, each with the reason."""
    to_drop: list[str]
    """Where there is no like-for-like gap, the held columns without which there is one."""
    doubt: str | None
    """Why the compared column itself may mislead, if it may."""
    _left_out: dict[str, LeftOut] = field(compare=False)
    _periods: dict[str, str] = field(compare=False)  # by column of dates
    _outcome: Outcome = field(compare=False)
    _sampling_weight: str | None = field(compare=False)
