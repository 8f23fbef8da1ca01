"""What FILE, --db, --table, --query and --spark name together, for commands that read a source."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .. import InputError
from .._engine.files import is_sqlite


class NamedSource(NamedTuple):
    source: str | Path | None  # the API's first argument
    keywords: dict[str, Any]  # its `db`, `table` and `spark`
    home: Path | None  # the --db, if results may go there
    words: list[object]  # FILE and --db, to repeat in a printed command


def resolve_source(file: str | None, db: Path | None, options: Mapping[str, Any]) -> NamedSource:
    table, spark = options["table"], options["spark"]
    if file is None and db is not None and spark is None and is_sqlite(db):
        file, db = str(db), None  # it is only ever read, so the results go elsewhere
    words: list[object] = [] if db is None else ["--db", db]
    if file is not None:
        source = file if "://" in file else Path(file)
        return NamedSource(source, {"db": None, "table": table, "spark": spark}, db, [file, *words])
    if options["query"]:
        keywords = {"db": None if spark else db, "table": table, "spark": spark}
        return NamedSource(None, keywords, db, words)
    if table is None or (db is None and spark is None):
        raise InputError(
            "Name one source: a file (sqlnrsp run loans.csv), or a database and its table "
            "(sqlnrsp run --db warehouse.duckdb --table loans)."
        )
    keywords = {"db": None if spark else db, "table": None, "spark": spark}
    return NamedSource(table, keywords, db, words)
