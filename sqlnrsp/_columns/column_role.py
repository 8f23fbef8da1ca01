"""A row of the result table `columns`. It is apart, since `--help` must not import the readers."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

ID = " (id)"  # ends a key's name as a separator, where an attribute has its numbers in bins
# The reasons that code acts on. Their sentences are for people, and may change.
Reason = Literal["excluded", "constant", "empty", "one_month", "id", "many_values", "inferred"]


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
