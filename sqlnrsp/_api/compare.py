"""The function `compare`, and what it gives."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._compare.figures import Figures
from .._engine.workspace import engine_errors
from .._options import Names, ReadingKeywords, texts
from .._present import comparison as words
from .asking import asked, public_fields

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, repr=False)
class Comparison(Figures):
    """The answer to one question. docs/compare.md explains its fields, and a notebook draws it."""

    @property
    def answer(self) -> str:
        """The overall gap, the like-for-like gap and the verdict, as sentences."""
        return words.answer(self)

    def to_dict(self) -> dict[str, Any]:
        """Every field and the `answer`, as `--json` prints them."""
        return public_fields(self)

    def report(self, html: str | os.PathLike[str]) -> None:
        """Writes a self-contained page, with the waterfall and the segments."""
        from .._present.html import write_answer

        with engine_errors():
            write_answer("comparison.html", self, Path(html))

    def __repr__(self) -> str:
        return f"<sqlnrsp.Comparison: {self.answer}>"

    def _repr_html_(self) -> str:
        from .._present.html import notebook_answer

        return notebook_answer("comparison.html", self)


def compare(
    source: Any,
    attribute: str,
    value_1: object = None,
    value_2: object = None,
    *,
    adjust: Names = None,
    by: Names = None,
    log: bool = False,
    effort: float = 1,
    **options: Unpack[ReadingKeywords],
) -> Comparison:
    """Compares two values of a column, with the other columns held fixed.

    One value is set against all the others. With none, it takes the column's trend, or else its
    two commonest values. For dates, a value is a period such as "2024-Q1". `adjust` names the
    columns to hold, and `by` the one or two whose values are the segments. `log` fits the
    logarithm of a mean, and `effort` multiplies the limit on work.
    `source` and the other keywords are those of `run` for outcomes and for
    reading, but `total` needs no `per`. Nothing is written.
    """
    values = [str(value) for value in (value_1, value_2) if value is not None]
    own = {"values": values, "by": ",".join(texts(by)) or None, "log": log}
    with asked(source, attribute, adjust, options, effort=effort, **own) as question:
        from .._compare.answer import answer

        return answer(Comparison, *question)
