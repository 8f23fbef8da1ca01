"""The first screen: what `run` prints."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._engine.shell import command
from .._store.records import ColumnRole, Run, Story
from . import keys, wording
from . import stories as words
from .flags import spell
from .secrets import shown
from .terminal import paragraph, say

if TYPE_CHECKING:  # they import DuckDB, which `--help` does without
    from .._store.reading import Stored
    from .._store.whole_table import WholeTable

_MOST_NAMED = 12
_MOST_SKIPPED = 4


class Summary:
    """Its opening and first stories can be printed while the search goes on."""

    def __init__(self, arguments: Sequence[object], options: Mapping[str, Any]) -> None:
        """The two make up the run's command."""
        self._arguments = [shown(str(argument)) for argument in arguments]
        self._options = options
        self._opened = False
        self._told = 0

    def command(self, **changes: object) -> str:
        return command(*self._arguments, *spell({**self._options, **changes}))

    def early(self, found: WholeTable) -> None:
        """Strong stories of the whole table lead, so nothing that comes later displaces them."""
        self._open(found)
        self._tell(words.leading([story for story in found.stories() if story.stands_out]))

    def finish(self, stored: Stored, db: Path, schema: str) -> None:
        run, columns, stories = stored.run, stored.columns, words.leading(stored.stories())
        self._open(stored)
        if not run.strong_stories:
            paragraph(wording.verdict(run) + _why_none(run, stories))
            say()
        self._tell(stories)
        notes = words.common_separators([story for story in stories if story.stands_out])
        if run.strong_stories:
            others = run.strong_stories - len(stories)
            rest = f" The stories table has the other {others:,}." if others > 0 else ""
            notes.append(wording.verdict(run) + rest)
        for note in [*notes, *wording.hints(run)]:
            paragraph(note)
        paragraph(wording.totals(run))
        paragraph(_roles(columns))
        say()
        _next_steps(run, stories, stored.row["leading_attribute"], db, schema)

    def _open(self, found: WholeTable) -> None:
        if self._opened:
            return
        self._opened, setting = True, found.setting
        dropped = f" ({setting.dropped_records:,} dropped)" if setting.dropped_records else ""
        records = wording.count(setting.records, "record")
        paragraph(f"{setting.source}: {records}{dropped}. {wording.outcomes(setting)}")
        if used := keys.line(found):
            paragraph(used)
        for column in found.columns:
            if column.role == "weight" and column.reason.startswith("taken for"):
                paragraph(
                    f"This is a table of counts: {column.name} is {column.reason}. "
                    "--no-infer-counts turns that off."
                )
        if setting.suggested_options:
            changes = json.loads(setting.suggested_options)
            name = changes.get("weight") or changes["trials"]
            paragraph(
                f"Each row is read as one record. If {name} counts the records in a row, run:"
            )
            say(f"  {self.command(**changes)}")
        say()

    def _tell(self, stories: Sequence[Story]) -> None:
        for number, story in enumerate(stories[self._told :], self._told + 1):
            paragraph(words.headline(story), f"{number}. ", bold=True)
            paragraph(str(story.story), "   ")
            say()
        self._told = max(self._told, len(stories))


def _why_none(run: Run, stories: Sequence[Story]) -> str:
    if stories and stories[0].caveat:
        return " What comes closest has a flaw:"
    if stories:
        return " This holds exactly in these records, but might not in others:"
    if run.splits:
        return " No comparison clearly fades, appears or reverses when it is split."
    return ""


def _roles(columns: Sequence[ColumnRole]) -> str:
    used = [column.name for column in columns if column.role == "attribute"]
    chosen = ("named by --exclude", "not in --attributes")
    skipped = [c for c in columns if c.role == "skipped" and c.reason not in chosen]
    text = wording.count(len(used), "attribute")
    if len(used) <= _MOST_NAMED:
        text += f": {', '.join(used)}"
    if skipped:
        named = [
            f"{column.name} ({wording.brief(column.reason)})" for column in skipped[:_MOST_SKIPPED]
        ]
        text += f". Skipped: {', '.join(named)}"
        if rest := len(skipped) - len(named):
            text += f", and {rest} more"
    return f"{text}. --dry-run shows how each column is read."


def _next_steps(
    run: Run, stories: Sequence[Story], attribute: str | None, db: Path, schema: str
) -> None:
    place = ["--db", db, "--schema", schema]
    name = schema
    if not re.fullmatch("[a-z_][a-z0-9_]*_nrsp", schema, re.I):
        name = '"' + schema.replace('"', '""') + '"'
    say(f"The results are in the schema {schema} of {db}. Next:")
    if attribute:
        # Only after -- can a name that starts with a dash be an argument.
        words = [*place, "--", attribute] if attribute.startswith("-") else [attribute, *place]
        say(f"  {command('explain', *words)}")
    if stories or run.paradox_groups:
        say(f"  {command('report', '--html', 'report.html', *place)}")
    if stories:
        say(f"  select story from {name}.stories order by rank;")
    elif run.paradox_groups:
        say(f"  select finding from {name}.findings order by rank limit 10;")
