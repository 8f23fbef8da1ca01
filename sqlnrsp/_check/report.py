"""What a check gives back."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Finding:
    """One way in which a table differs from its baseline. docs/check.md explains the fields."""

    name: str
    finding: str
    what: str
    was: str | None
    now: str | None
    command: str | None
    story: str | None = None
    advice: str | None = None
    column: str | None = None
    label: str | None = None
    attribute: str | None = None
    separator: str | None = None
    context: dict[str, str | None] | None = None

    @property
    def status(self) -> int:
        return int(self.finding != "gone")

    @property
    def sentence(self) -> str:
        was, now = (text and text.removesuffix(".") + "." for text in (self.was, self.now))
        if self.story and not was:
            now = None  # the story has the same figures
        parts = [self.what, was and f"Was: {was}", now and f"Now: {now}", self.story, self.advice]
        return " ".join(filter(None, parts))


@dataclass(frozen=True)
class TableCheck:
    name: str
    status: int
    records: int | None = None
    findings: list[Finding] = field(default_factory=list)
    error: str | None = None
    has_baseline: bool = False
    updated: bool = False
    known: int = 0  # stories of the baseline that are as they were
    borderline: list[str] = field(default_factory=list)  # strong tonight, and let pass
    _home: Any = field(default=None, repr=False, compare=False)  # of its history


@dataclass(frozen=True, repr=False)
class Check:
    """What `check` found. `status` is the command's exit status, so 0 means that all is well."""

    tables: list[TableCheck]
    baseline: Path

    @property
    def status(self) -> int:
        """The highest of the tables' statuses."""
        return max(table.status for table in self.tables)

    @property
    def findings(self) -> list[Finding]:
        """Those of every table, each with its `sentence`."""
        return [finding for table in self.tables for finding in table.findings]

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "status": self.status,
            "baseline": str(self.baseline),
            "tables": [
                {k: v for k, v in vars(table).items() if k not in ("findings", "_home")}
                for table in self.tables
            ],
            "findings": [
                {"status": one.status, "sentence": one.sentence} | asdict(one)
                for one in self.findings
            ],
        }

    def report(self, html: str | os.PathLike[str]) -> None:
        """Writes one self-contained page for all tables, with each story's figures over time."""
        from .page import write_page

        write_page(self.tables, Path(html))

    def __bool__(self) -> bool:
        """Whether it passed, so that `assert sqlnrsp.check()` can fail."""
        return self.status == 0

    def __repr__(self) -> str:
        told = (f"{table.name}: {table.error}" for table in self.tables if table.error)
        found = (f"{one.name}, {one.finding}: {one.what}" for one in self.findings)
        return f"<sqlnrsp.Check: {' '.join([f'status {self.status}.', *told, *found])}>"
