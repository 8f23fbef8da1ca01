"""A row of the result table `columns`. It is apart, since `--help` must not import the readers."""

from .._engine.frozen import frozen


@frozen
class ColumnRole:
    name: str
    role: str
    reason: str
    categories: int | None
    expression: str | None
