"""What every stage may ask of an outcome. The defaults suit any number."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

from .sums import LARGEST_SUM, WEIGHT_DIGITS, Size, Steps, Sum

MOST_DECIMALS = 12
_LONGEST = 1e16


@dataclass(frozen=True)
class Grid:
    """Values are counted in whole steps of 10 ** `exponent`, from `origin` steps."""

    exponent: int = 0
    origin: int = 0
    extent: int = 1  # no value is more steps from the origin

    def difference(self, steps: float) -> float:
        """In the outcome's own units."""
        power = float(f"1e{abs(self.exponent)}")
        return float(steps * power if self.exponent > 0 else steps / power) + 0.0

    def level(self, steps: float) -> float:
        return self.difference(steps + self.origin)


@dataclass(frozen=True)
class Norms:
    """The centre and the scale of the whole table's outcome, in steps. No result depends on it."""

    centre: float = 0
    deviation: float = 1  # of the cells from the centre
    norm: float = 1  # a power of two that brings sums of squares into the range of steady_sum


@dataclass(frozen=True)
class Outcome(ABC):
    name: str
    per: str | None = None
    grid: Grid = Grid()
    norms: Norms = Norms()
    sampled: bool = False  # the rows have sampling weights
    # Weighted values are squared in steps of 10 to this. Only the tests use those squares.
    coarseness: int = 0
    measure: str | None = None  # as a word that follows its figures: "seconds"
    steps: Steps | None = None  # given where `per` counts no records

    kind: ClassVar[str]  # also names its macros, in sql/outcomes
    yes_no: ClassVar[bool] = False  # its total counts positives, and a record's can be flipped
    # Figures are written times `magnify`, with at least `decimals`, and with `significant` digits
    # of the difference at hand.
    magnify: ClassVar[int] = 1
    decimals: ClassVar[int] = 0
    significant: ClassVar[int] = 3
    among: ClassVar[str] = ", n = "  # joins a figure to its number of records

    @property
    def suffix(self) -> str:
        """What follows a value."""
        return f" {self.measure}" if self.measure else ""

    @property
    def gap_suffix(self) -> str:
        """What follows a difference."""
        return self.suffix

    @property
    def nil(self) -> int:
        """A weight of up to this has no ratio."""
        return self.steps.nil if self.steps else 0

    @property
    def has_positives(self) -> bool:
        return self.yes_no and not self.sampled

    @property
    def has_total(self) -> bool:
        """A weighted total would change with the scale of the weights."""
        return not (self.yes_no or self.sampled)

    @property
    def tests(self) -> str:
        """A template of sql/outcomes/tests."""
        return "counts" if self.has_positives else "variances"

    @property
    def moments(self) -> str:
        """The file of sql/outcomes that measures its variance."""
        return "ratio" if self.sampled else self.kind

    def second_moments(self, label: int) -> tuple[str, str, str]:
        """The sums of y times y, of y times the denominator, and of that squared."""
        if self.moments == "ratio":
            return f"squares{label}", f"products{label}", "per_squares"
        return f"{'sum' if self.yes_no else 'squares'}{label}", f"sum{label}", "n"

    def with_sampling_weights(self, size: Size) -> "Outcome":
        room = math.isqrt(LARGEST_SUM // size.rows) // 2
        excess = self.grid.extent * 10**WEIGHT_DIGITS / room
        return replace(self, sampled=True, coarseness=max(0, math.ceil(math.log10(excess))))

    def sums(self, label: int, size: Size) -> list[Sum]:
        """Its total, and then whatever its tests need."""
        if not self.sampled:
            return self._unweighted_sums(label, size)
        # Those of a ratio of the weighted values to the weights.
        value, heaviest = f"weighted{label}", 10**WEIGHT_DIGITS
        largest = self.grid.extent * heaviest // 10**self.coarseness + 1
        return [
            Sum(f"sum{label}", (f"y{label}", "n"), self.grid.extent * size.weight),
            Sum(f"squares{label}", (value, value, "copies"), largest**2 * size.rows),
            Sum(f"products{label}", (value, "n"), largest * size.weight),
            Sum("per_squares", ("denominator", "n"), heaviest * size.weight),
            size.rows_sum,
        ]

    @abstractmethod
    def _unweighted_sums(self, label: int, size: Size) -> list[Sum]: ...

    @property
    @abstractmethod
    def subject(self) -> str:
        """What a sentence calls it."""

    def level(self, value: float, gap: float = 0) -> str:
        """A value, with enough digits to show a difference of `gap`."""
        return f"{self._number(value, gap or value)}{self.suffix}"

    def gap(self, difference: float, beside: float = 0) -> str | None:
        """The size of a difference, with its suffix. None if it is nothing beside a larger one."""
        number = self._number(abs(difference), max(abs(difference), abs(beside)))
        return f"{number}{self.gap_suffix}" if number.strip("0.") else None

    def signed(self, difference: float, gap: float = 0) -> str:
        return self._number(difference, gap or difference, "+") if difference else "0"

    def relative(self, difference: float, base: float) -> float | None:
        """A difference as a fraction of the figure that it is taken from."""
        return difference / base if base > 0 else None

    def _number(self, value: float, gap: float, sign: str = "") -> str:
        first = math.floor(math.log10(abs(gap) * self.magnify)) if gap else 0
        decimals = max(self.decimals, self.significant - 1 - first)
        if decimals > MOST_DECIMALS or abs(value) >= _LONGEST:
            return f"{value * self.magnify:{sign}.{self.significant + 3}g}"
        text = f"{value * self.magnify:{sign},.{decimals}f}"
        return text if text.strip("+-0.") else text.lstrip("+-")
