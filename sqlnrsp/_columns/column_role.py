"""A row of the result table `columns`. It is apart, since `--help` must not import the readers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

DAY = " (day)"  # ends the name of a key whose column is also an attribute
ID = " (id)"  # likewise, as a separator, where that attribute has the key's numbers in bins
# The reasons that code acts on. Their sentences are for people, and may change.
Reason = Literal[
    "excluded", "constant", "empty", "one_month", "id", "many_values", "inferred", "zoned"
]


class Note(NamedTuple):
    role: str
    reason: str
    code: Reason | None = None


@dataclass(frozen=True)
class ColumnRole:
    name: str
    role: str
    reason: str
    categories: int | None
    expression: str | None
    reason_code: str | None = None
