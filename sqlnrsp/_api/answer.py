"""What a `Comparison` and a `Ranking` both offer."""

import os
from abc import ABC, abstractmethod
from dataclasses import fields
from pathlib import Path
from typing import Any, ClassVar

from .._compare.figures import Answered
from .._engine.workspace import engine_errors


class Answer(Answered, ABC):
    _template: ClassVar[str]

    @property
    @abstractmethod
    def answer(self) -> str: ...

    def to_dict(self) -> dict[str, Any]:
        """Every field and the `answer`, as `--json` prints them."""
        public = (field.name for field in fields(self) if not field.name.startswith("_"))
        return {name: getattr(self, name) for name in (*public, "answer")}

    def report(self, html: str | os.PathLike[str]) -> None:
        """Writes a self-contained page, with the answer and its plots."""
        from .._present.html import write_answer

        with engine_errors():
            write_answer(self._template, self, Path(html))

    def __repr__(self) -> str:
        return f"<sqlnrsp.{type(self).__name__}: {self.answer}>"

    def _repr_html_(self) -> str:
        from .._present.html import notebook_answer

        return notebook_answer(self._template, self)
