"""`sqlnrsp run`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import sqlnrsp

from .._options import EVIDENCE, check_choice
from .._results import wording
from . import pages
from .terminal import reporting, say

DEFAULT_DB = Path("sqlnrsp.duckdb")
Text = str | None
Texts = list[str] | None


def run(
    file: Annotated[
        Text, typer.Argument(metavar="[FILE]", help="CSV, TSV, Parquet, JSON Lines or xlsx.")
    ] = None,
    db: Annotated[
        Path | None, Option(help="Holds --table, and the results.  [default: sqlnrsp.duckdb]")
    ] = None,
    table: Annotated[Text, Option(help="A table or view, plain or schema-qualified.")] = None,
    spark: Annotated[
        Text, Option(metavar="MASTER_URL", help="Reduce FILE or --table on Spark.")
    ] = None,
    label: Annotated[Texts, Option(metavar="COL[=VALUE]", help="An outcome. Repeatable.")] = None,
    attributes: Annotated[
        Texts, Option(metavar="A,B", help="Use exactly these attributes.")
    ] = None,
    exclude: Annotated[Texts, Option(metavar="A,B", help="Leave these columns out.")] = None,
    where: Annotated[Text, Option(metavar="SQL", help="Analyse only the rows that pass.")] = None,
    weight: Annotated[
        Text, Option(metavar="COL", help="Each row stands for this many records.")
    ] = None,
    successes: Annotated[
        Texts, Option(metavar="COL", help="A count of positives among --trials.")
    ] = None,
    trials: Annotated[
        Text, Option(metavar="COL", help="The count that --successes are out of.")
    ] = None,
    null: Annotated[
        Texts, Option(metavar="TOKEN", help="A value that means missing. Repeatable.")
    ] = None,
    missing: Annotated[
        str, Option(metavar="category|drop", help="What a missing attribute value does.")
    ] = "category",
    bins: Annotated[int, Option(help="Quantile bins for a column of numbers.")] = 4,
    cut: Annotated[
        Texts,
        Option(
            metavar="COL=CUTS", help="Cut points (age=30,50), year, quarter, month, day or none."
        ),
    ] = None,
    fold_case: Annotated[
        bool, Option("--fold-case", help="Merge values that differ only by case.")
    ] = False,
    dates: Annotated[Text, Option(metavar="dmy|mdy", help="How to read 01/02/2024.")] = None,
    decimal: Annotated[
        Text, Option(metavar=".|,", help="The decimal mark, where 1,234 is ambiguous.")
    ] = None,
    encoding: Annotated[Text, Option(help="A text file's encoding, where it has no mark.")] = None,
    sheet: Annotated[Text, Option(help="The sheet of a workbook.")] = None,
    kind: Annotated[str, Option(help="reversal, yule, averaged or amalgamation.")] = "reversal",
    strata: Annotated[
        str, Option(metavar="shared|complete", help="complete needs every stratum on both sides.")
    ] = "shared",
    min_support: Annotated[
        str, Option(help="The fewest records on a side: 100, 0.001 or 0.1%.")
    ] = "0.1%",
    max_depth: Annotated[
        str, Option(metavar="N|all|auto", help="The most conditions in a context.")
    ] = "auto",
    compare: Annotated[Texts, Option(metavar="A,B", help="Compare only these attributes.")] = None,
    separators: Annotated[
        Texts, Option(metavar="C,D", help="Split only by these attributes.")
    ] = None,
    separator_size: Annotated[int, Option(help="Split by sets of up to this many attributes.")] = 1,
    max_groups: Annotated[int, Option(help="Refuse a result with more groups.")] = 2_000_000,
    effort: Annotated[float, Option(help="Multiplies auto's work budget and the work limit.")] = 1,
    out: Annotated[
        Path | None, Option(help="Write the results here, and open --db read-only.")
    ] = None,
    schema: Annotated[Text, Option(help="The results' schema.  [default: <table>_nrsp]")] = None,
    keep_lattice: Annotated[
        bool, Option("--keep-lattice", help="Store every coverage group.")
    ] = False,
    threads: Annotated[int | None, Option(help="The most threads to use.")] = None,
    memory_limit: Annotated[
        Text, Option(metavar="SIZE", help="Spill to disk past this, as in 2GB.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Print the roles and the depth, and stop.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print the run row as JSON.")] = False,
    quiet: Annotated[bool, Option("--quiet", help="No summary, progress or warnings.")] = False,
    timings: Annotated[bool, Option("--timings", help="Print the time of each stage.")] = False,
    fail_on: Annotated[
        Text,
        Option(
            metavar="strong|suggestive|weak", help="Exit 1 on a new finding with this evidence."
        ),
    ] = None,
    accept: Annotated[
        Path | None, Option(help="Group ids that --fail-on lets pass, one a line.")
    ] = None,
) -> None:
    """Find the paradoxes of a table or a file, and write the result tables."""
    source = _source(file, table, db if spark is None else DEFAULT_DB)
    accepted = _accepted(fail_on, accept)
    target = out or db or DEFAULT_DB
    with reporting(quiet):
        result = sqlnrsp.run(
            source,
            db=db if table and not spark else None,
            spark=spark,
            out=target,
            schema=schema,
            labels=label,
            attributes=attributes,
            exclude=exclude,
            where=where,
            weight=weight,
            successes=successes,
            trials=trials,
            null=null,
            missing=missing,
            bins=bins,
            cuts=cut,
            fold_case=fold_case,
            dates=dates,
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
            kind=kind,
            strata=strata,
            min_support=min_support,
            max_depth=max_depth,
            compare=compare,
            separators=separators,
            separator_size=separator_size,
            keep_lattice=keep_lattice,
            max_groups=max_groups,
            effort=effort,
            threads=threads,
            memory_limit=memory_limit,
            dry_run=dry_run,
        )
    if isinstance(result, sqlnrsp.Preview):
        if as_json:
            print(json.dumps(asdict(result)))
        else:
            pages.preview(result)
        return

    if as_json:
        print(json.dumps(result.summary))
        if max_depth == "auto" and not (quiet or result.summary["exhaustive"]):
            say(wording.depth(result.summary["max_depth"]), error=True)
    elif not quiet:
        pages.summary(result, target)
    for stage, seconds in result.timings.items() if timings else ():
        say(f"{stage:<12}{seconds:8.2f} s", error=True)
    if fail_on and (new := result.unaccepted(fail_on, accepted)):
        pages.gate(new, fail_on, to_stderr=as_json)
        raise typer.Exit(1)


def _source(file: str | None, table: str | None, db: Path | None) -> Path | str:
    if file is not None and table is None:
        return file if "://" in file else Path(file)
    if table is not None and file is None and db is not None:
        return table
    raise sqlnrsp.InputError(
        "Name one source: a file (sqlnrsp run loans.csv), or a database and its table "
        "(sqlnrsp run --db warehouse.duckdb --table loans)."
    )


def _accepted(fail_on: str | None, accept: Path | None) -> list[str]:
    """Checked before the search, so that a slip costs no time."""
    if fail_on is not None:
        check_choice("--fail-on", fail_on, EVIDENCE)
    elif accept is not None:
        raise sqlnrsp.InputError("--accept has no effect alone. Add --fail-on strong.")
    return [] if accept is None else sqlnrsp.read_accepted(accept)
