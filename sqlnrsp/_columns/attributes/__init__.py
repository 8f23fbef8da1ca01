"""Makes a column an attribute or a key."""

from dataclasses import dataclass

from ..column_role import Reason
from ..values.coding import ByBin, Coding
from ..values.reader import Place
from ..values.survey import Expression


@dataclass(frozen=True)
class Reading:
    """A column's expression as an attribute, or None where it is skipped, and why."""

    expression: Expression | None
    reason: str
    place: Place | None = None  # given where the values have an order
    coding: Coding | None = None
    code: Reason | None = None
    day: Expression | None = None  # given for dates
    period: str | None = None  # that its dates are put into, such as "month"
    likely_order: str | None = None  # for --order, where it seems to need one
    whole: bool = False  # it has whole numbers, in bins that the user did not choose
    names_things: bool = False  # and those are no amounts

    @property
    def has_quantiles(self) -> bool:
        return isinstance(self.coding, ByBin) and self.coding.by_quantiles
