"""The function `rank`, and what it gives."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._compare.standings import Standings
from .._engine.workspace import engine_errors
from .._options import Names, ReadingKeywords
from .._present import ranking as words
from .asking import asked, public_fields

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, repr=False)
class Ranking(Standings):
    """All values of a column, side by side. docs/rank.md explains its fields."""

    @property
    def answer(self) -> str:
        """Who moves and why, and what stands out from chance, as sentences."""
        return words.answer(self)

    def to_dict(self) -> dict[str, Any]:
        """Every field and the `answer`, as `--json` prints them."""
        return public_fields(self)

    def report(self, html: str | os.PathLike[str]) -> None:
        """Writes a self-contained page, with each value's two figures and their intervals."""
        from .._present.html import write_answer

        with engine_errors():
            write_answer("ranking.html", self, Path(html))

    def __repr__(self) -> str:
        return f"<sqlnrsp.Ranking: {self.answer}>"

    def _repr_html_(self) -> str:
        from .._present.html import notebook_answer

        return notebook_answer("ranking.html", self)


def rank(
    source: Any,
    attribute: str,
    *,
    reference: object = None,
    adjust: Names = None,
    log: bool = False,
    effort: float = 1,
    **options: Unpack[ReadingKeywords],
) -> Ranking:
    """Ranks all values of a column, with the other columns held fixed.

    With a `reference`, each value is also set against that one. The other arguments are those of
    `compare`. Nothing is written.
    """
    own = {"reference": None if reference is None else str(reference), "log": log, "ranked": True}
    with asked(source, attribute, adjust, options, effort=effort, **own) as question:
        from .._compare.ranking import ranking

        return ranking(Ranking, *question)
