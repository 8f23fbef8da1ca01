"""How an attribute's rows find their categories without spelling them out, which is far slower."""

from dataclasses import dataclass

from .survey import Expression


@dataclass(frozen=True)
class ByText:
    """Text that is read from each row, and the category of each such text. Any other is missing."""

    base: Expression
    categories: dict[str, str] | None = None  # None where each text is one, yet to be listed
    is_column: bool = False  # the text is a column's own, with nothing done to it


@dataclass(frozen=True)
class ByBin:
    """A number that is read from each row, and the bins that some cut points make."""

    base: Expression
    cuts: list[float]
    names: list[str]
    by_quantiles: bool = False


Coding = ByText | ByBin
