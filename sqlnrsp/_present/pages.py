"""What each command prints."""

from __future__ import annotations

import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import wording
from .terminal import paragraph, say, table

if TYPE_CHECKING:
    from .. import Preview, Result

_PATTERNS = 5
_WEAK_PATTERNS = 3
_MOST_LISTED = 20
_ROLE_ORDER = ("label", "weight", "attribute", "skipped")


def roles(source: str, records: int, dropped: int, columns: list[dict[str, Any]]) -> None:
    say(f"{source}: {wording.count(records, 'record')}" + f" ({dropped:,} dropped)" * bool(dropped))
    ordered = sorted(columns, key=lambda column: _ROLE_ORDER.index(column["role"]))
    table([(column["role"], column["name"], column["reason"]) for column in ordered])
    say()


def preview(plan: Preview) -> None:
    roles(plan.source, plan.records, plan.dropped_records, plan.columns)
    paragraph(wording.depth(plan.max_depth))
    say(f"Each side needs {wording.count(plan.min_support, 'record')}.")
    say("This is a dry run: nothing was searched.")


def summary(result: Result, db: Path) -> None:
    run = result.summary
    roles(run["source"], run["records"], run["dropped_records"], result.roles())
    paragraph(wording.verdict(run))
    paragraph(wording.totals(run))
    paragraph(wording.depth(run["max_depth"]))
    for hint in wording.hints(run):
        paragraph(hint)
    if patterns := result.leading_patterns(_PATTERNS if run["strong"] else _WEAK_PATTERNS):
        say()
        say("Leading patterns, each by its best group:")
    for pattern in patterns:
        say()
        paragraph(pattern["finding"], f"{pattern['rank']:>4}. ")
        contexts = wording.count(pattern["contexts"], "context")
        q = wording.probability(pattern["q_value"])
        say(f"      {pattern['evidence']} (q {q}); seen in {contexts}; {pattern['group_id']}")

    schema = str(result.schema)
    say()
    say(f"The results are in the schema {schema} of {db}." + " Next:" * bool(patterns))
    if patterns:
        place = f"--db {shlex.quote(str(db))} --schema {shlex.quote(schema)}"
        plain = re.fullmatch("[a-z_][a-z0-9_]*_nrsp", schema, re.I)
        name = schema if plain else '"' + schema.replace('"', '""') + '"'
        say(f"  sqlnrsp show 1 {place}")
        say(f"  sqlnrsp report --html report.html {place}")
        say(f"  select rank, evidence, finding from {name}.findings order by rank limit 10;")


def group(one: dict[str, Any]) -> None:
    say(f"Rank {one['rank']:,}, group {one['group_id']}")
    say()
    paragraph(one["finding"])
    say()

    def row(name: str, counts: dict[str, Any]) -> list[str]:
        rates = [wording.rate(counts[f"positives_{i}"], counts[f"n_{i}"]) for i in (1, 2)]
        return [name, *rates, wording.difference(counts)]

    header = [
        " and ".join(one["separators"][0]),
        wording.side(one, 1),
        wording.side(one, 2),
        "points",
    ]
    strata = [
        row(wording.stratum(stratum), stratum)
        for stratum in wording.in_reading_order(one["strata"])
    ]
    adjusted = ["adjusted", "", "", f"{100 * one['adjusted_diff']:+.1f}"]
    table([header, *strata, row("overall", one), adjusted], numeric_from=1)
    for text in (wording.spread(one), wording.evidence(one)):
        say()
        paragraph(text)
    if one["robustness"]:
        paragraph(wording.robustness(one["robustness"]))

    say()
    say(f"The group holds {wording.count(one['paradox_count'], 'paradox', 'paradoxes')}.")
    rows = [
        ("separators", "; ".join(" and ".join(names) for names in one["separators"])),
        ("labels", "; ".join(one["labels"])),
    ]
    for side, (upper, lower) in enumerate(
        zip(one["upper_bounds"], one["lower_bounds"], strict=True), 1
    ):
        rows.append((f"side {side} upper bound", wording.population(upper)))
        rows += [(f"side {side} lower bound", wording.population(b)) for b in lower[:_MOST_LISTED]]
        if len(lower) > _MOST_LISTED:
            rows.append(("", f"and {len(lower) - _MOST_LISTED:,} more"))
    table(rows)


def robustness(rows: list[dict[str, Any]], schema: str | None) -> None:
    if not rows:
        say("The run found no paradox, so there is nothing to disturb.")
        return
    robust = sum(row["robust"] for row in rows)
    say(f"Robust: {robust:,} of {wording.count(len(rows), 'group')}. The share of trials survived:")
    kinds = ("label", "coverage", "sibling", "separator")
    lines = [["group", "rank", *kinds, "robust"]]
    for row in rows[:10]:
        rates = (row[f"{kind}_survival"] for kind in kinds)
        shown = ["-" if rate is None else f"{rate:.1%}" for rate in rates]
        lines.append([row["group_id"], str(row["rank"]), *shown, "yes" if row["robust"] else "no"])
    table(lines, numeric_from=1)
    say(f"Every row is in the table robustness of the schema {schema}.")


def gate(findings: list[dict[str, Any]], evidence: str, to_stderr: bool) -> None:
    """The lines can be pasted into the accept file."""
    say(
        f"--fail-on {evidence}: {wording.count(len(findings), 'new finding')}. "
        "To accept one, add its line to the --accept file.",
        error=to_stderr,
    )
    most = 10 * _MOST_LISTED
    for finding in findings[:most]:
        say(
            f"{finding['group_id']}  # {finding['evidence']}: {finding['finding']}", error=to_stderr
        )
    if len(findings) > most:
        say(f"# and {len(findings) - most:,} more, in the findings view", error=to_stderr)
