"""The commands that make synthetic data."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sqlnrsp

from .._present import wording
from .._present.summary import Summary
from .._present.terminal import reporting, say
from .run import print_summary


def demo(
    db: Annotated[Path, Option(help="The file to create.")] = Path("warehouse.duckdb"),
) -> None:
    """Make a small synthetic table of loans, and analyse it."""
    with reporting():
        result = sqlnrsp.demo(db)
    say(f"Made {db}, with a synthetic table called loans, and ran:")
    summary = Summary(["--db", db], [], {"table": "loans"})
    say(f"  {summary.command()}")
    say()
    print_summary(summary, result, db)


def generate(
    out: Annotated[Path, Argument(help="A .csv, .parquet or .duckdb file.")],
    table: Annotated[str, Option(help="The table's name, in a .duckdb file.")] = "synthetic",
    attributes: Annotated[int, Option(help="The number of attributes.")] = 8,
    labels: Annotated[int, Option(help="The number of labels.")] = 4,
    values: Annotated[int, Option(help="The values of each attribute.")] = 8,
    records: Annotated[int, Option(help="The number of records.")] = 100_000,
    seed: Annotated[int, Option(help="The same seed gives the same table.")] = 0,
    shape: Annotated[str, Option(help="Strata aim at uniform, normal or zipf sizes.")] = "uniform",
    sibling: Annotated[bool, Option(help="Plant sibling equivalence.")] = True,
    separator: Annotated[bool, Option(help="Plant separator equivalence.")] = True,
    statistic: Annotated[bool, Option(help="Plant statistic equivalence.")] = True,
    paradox_size: Annotated[int | None, Option(help="The fewest records on each side.")] = None,
    max_distinct: Annotated[int | None, Option(help="The most distinct records.")] = None,
    manifest: Annotated[Path | None, Option(help="Write what was planted here, as JSON.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace existing output.")] = False,
) -> None:
    """Write a synthetic table with planted paradoxes."""
    with reporting():
        planted = sqlnrsp.generate(
            out,
            table=table,
            attributes=attributes,
            labels=labels,
            values=values,
            records=records,
            seed=seed,
            shape=shape,
            sibling=sibling,
            separator=separator,
            statistic=statistic,
            paradox_size=paradox_size,
            max_distinct=max_distinct,
            manifest=manifest,
            overwrite=overwrite,
        )
    groups = wording.count(len(planted), "planted paradox group")
    say(f"Wrote {wording.count(records, 'synthetic record')} with {groups} to {out}.")
