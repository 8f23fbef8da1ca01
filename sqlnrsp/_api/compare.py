"""The function `compare`, and what it gives."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from .._compare.figures import Figures
from .._engine.workspace import Workspace, engine_errors
from .._options import Keywords, Names, ReadingKeywords, texts
from .._present import comparison as words
from .._project.using import with_project
from .request import Request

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
        public = (field.name for field in fields(self) if not field.name.startswith("_"))
        return {name: getattr(self, name) for name in (*public, "answer")}

    def report(self, html: str | os.PathLike[str]) -> None:
        """Writes a self-contained page, with the waterfall and the segments."""
        from .._present.html import write_comparison

        with engine_errors():
            write_comparison(self, Path(html))

    def __repr__(self) -> str:
        return f"<sqlnrsp.Comparison: {self.answer}>"

    def _repr_html_(self) -> str:
        from .._present.html import notebook_comparison

        return notebook_comparison(self)


def compare(
    source: Any,
    attribute: str,
    value_1: object = None,
    value_2: object = None,
    *,
    adjust: Names = None,
    by: str | None = None,
    **options: Unpack[ReadingKeywords],
) -> Comparison:
    """Compares two values of a column, with the other columns held fixed.

    One value is set against all the others. With none, it takes the column's trend, or else its
    two commonest values. For dates, a value is a period such as "2024-Q1". `adjust` names the
    columns to hold, and `by` the one whose values are the segments. `source` and the other
    keywords are those of `run` for outcomes and for reading. Nothing is written.
    """
    if unknown := sorted(options.keys() - ReadingKeywords.__optional_keys__):
        raise TypeError(f"compare() got an unexpected keyword argument {unknown[0]!r}")
    used = [attribute, *texts(by), *texts(adjust)]
    source, options = with_project(source, options, ReadingKeywords.__optional_keys__, used)
    request = Request(cast(Keywords, options), dry_run=False)
    with engine_errors():
        with ThreadPoolExecutor(1) as pool:
            starting = pool.submit(Workspace, request.session.threads, request.session.memory_limit)
            from .._columns.where import apply_where
            from .._compare.answer import answer
            from .._compare.question import Question
        values = [str(value) for value in (value_1, value_2) if value is not None]
        held = None if adjust is None else texts(adjust)
        named = [text.replace("*", ",") for text in (*(held or ()), by) if text] + [attribute]
        question = Question(attribute, values, held, by, bins_given="bins" in options)
        with (
            closing(starting.result()) as workspace,
            closing(request.open(workspace, source, named)) as opened,
        ):
            apply_where(opened, request.reading)
            return answer(Comparison, workspace, opened, request.reading, question)
