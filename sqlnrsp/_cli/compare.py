"""`sqlnrsp compare`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import sqlnrsp

from .._engine.shell import before, command
from .._options import EVERYDAY, OUTPUT, READING
from .._present.flags import flag, with_options
from .._present.secrets import shown
from .._present.spelled import spell
from .._present.terminal import reporting, say
from .source import resolve_source


@with_options(READING, bins="Quantile bins for numbers.  [default: one for 50 rows, from 4 to 20]")
def compare(
    attribute: Annotated[str, Argument(metavar="ATTRIBUTE")],
    value_1: Annotated[str | None, Argument(metavar="[VALUE")] = None,
    value_2: Annotated[str | None, Argument(metavar="[VALUE]]")] = None,
    file: Annotated[
        str | None, flag(EVERYDAY, "FILE|URL", "The source, if not --db and --table.", "--from")
    ] = None,
    db: Annotated[Path | None, flag(EVERYDAY, "FILE", "Holds --table. It is only read.")] = None,
    adjust: Annotated[
        list[str] | None,
        flag(EVERYDAY, "A,B|none", "Hold these fixed.  [default: all that raise no doubt]"),
    ] = None,
    by: Annotated[str | None, flag(EVERYDAY, "COL", "Show this column's segments.")] = None,
    as_json: Annotated[bool, flag(OUTPUT, None, "Print the answer as JSON.", "--json")] = False,
    html: Annotated[Path | None, flag(OUTPUT, "FILE", "Also draw it, as a web page.")] = None,
    **options: Any,
) -> None:
    """Is this gap real, or why did this metric move? It holds all else fixed."""
    example = command("compare", attribute, "--from", "loans.csv")
    named = resolve_source(file, db, options, [attribute, by, *(adjust or ())], example=example)
    file, db, options = named.file, named.db, named.shown
    with reporting():
        found = sqlnrsp.compare(
            named.source,
            attribute,
            value_1,
            value_2,
            adjust=adjust,
            by=by,
            **named.keywords,
        )
    if html:
        found.report(html)
    if as_json:
        print(json.dumps(found.to_dict()))
        return

    def again(**changes: Any) -> str:
        places = {"--from": file and shown(file), "--db": db, "--by": by}
        places["--adjust"] = changes.pop("adjust", ",".join(adjust or ()))
        words = [word for place in places.items() if place[1] for word in place]
        sides = [side for side in (attribute, value_1, value_2) if side is not None]
        return command("compare", *before(sides, [*words, *spell(options | changes)]))

    from .._present import comparison_page  # late, so that the other commands start sooner

    comparison_page.show(found, again, options["background"] or ())
    if html:
        say(f"Wrote {html}.")
