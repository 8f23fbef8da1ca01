"""A row of the result table `columns`. It is apart, since `--help` must not import the readers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnRole:
    name: str
    role: str
    reason: str
    categories: int | None
    expression: str | None
