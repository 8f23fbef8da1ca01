"""The figures of a ranking, as the public class `Ranking` has them."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypedDict

from .figures import Answered

Order = Literal["swaps", "differs", "chance", "exact", "no_figure"]


class Standing(TypedDict):
    """One value. Those of its fields that need the fit are None if it has no figure."""

    value: str
    records: int
    overall: float
    overall_interval: tuple[float, float]
    overall_rank: int  # 1 for the highest
    adjusted: float | None
    interval: tuple[float, float] | None
    adjusted_rank: int | None
    shares: dict[str, float]  # each held column's part of `overall - adjusted`
    adjusted_diff: float | None  # from the reference, if there is one
    diff_interval: tuple[float, float] | None
    q_value: float | None


class Placed(TypedDict):
    adjusted: float
    interval: tuple[float, float]
    adjusted_rank: int


class OtherRanking(TypedDict):
    """The figures with one column's decision turned round."""

    held: bool  # whether they hold that column
    values: dict[str, Placed]


class Told(NamedTuple):
    """What stands out from chance in one reading."""

    verdict: Order
    swaps: list[tuple[str, str]]
    highest: list[str]
    lowest: list[str]
    differing: list[str]  # from the reference
    few: list[str]  # values with too few rows for any such claim


@dataclass(frozen=True, repr=False)
class Standings(Answered):
    overall: float
    """The rate, mean or ratio of all the records that were compared."""
    values: list[Standing]
    """From the highest like-for-like figure to the lowest, and then any that have none."""
    swaps: list[tuple[str, str]]
    """The pairs whose order reverses beyond chance. The first of each is higher like for like."""
    highest: list[str]
    """The value with the highest like-for-like figure, and those that cannot be told from it."""
    lowest: list[str]
    """Likewise for the lowest."""
    no_figure: list[str]
    """The values that cannot be told from the held columns."""
    reference: str | None
    """The value that the others are set against."""
    verdict: Order | Literal["depends"]
    """A code for the answer. It is "depends" where a choice that nobody has made decides it."""
    likely_verdict: Order
    """That of the figures as they are given."""
    alternatives: dict[str, OtherRanking]
    """By column that matters: the figures if it were held after all, or were not."""
    _given: Told = field(compare=False)
    _turned: dict[str, Told] = field(compare=False)  # by the column of each fork
    _faded: tuple[str, str] | None = field(compare=False)  # they differ, but only overall
    _may_be_codes: bool = field(compare=False)  # whole numbers, in bins that nobody asked for
