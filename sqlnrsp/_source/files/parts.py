"""A table in several files: a folder or a glob."""

import re
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

import duckdb

from ..._engine.errors import InputError, listing, unknown
from ..._engine.sql import literal
from ..._engine.workspace import Workspace, reason
from ..._options import InputOptions
from ..lake import refuse_as_parquet
from ..paths import NOTES, alias, as_text, has_table_ending, is_hidden, is_text, unglobbed
from ..protocol import Identity, Source
from .decoding import File
from .delimited import open_delimited_parts
from .formats import format_of, refuse_foreign
from .parquet import open_parquet

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def open_parts(
    workspace: Workspace, identity: Identity, path: Path, options: InputOptions
) -> Source:
    fixed = list(takewhile(lambda part: not re.search(r"[*?[]", part), path.parts))
    if path.is_dir():
        root, below = path.absolute(), "**/*"
    elif len(fixed) < len(path.parts):
        root, below = Path(*fixed).absolute(), "/".join(path.parts[len(fixed) :])
    else:
        raise _no_files(path)
    if ".." in root.parts:  # DuckDB lists files by another spelling of such a path
        root = root.resolve()
    lasting = is_text(root)
    root = root if lasting else alias(root, workspace.folder)
    found = _list_files(workspace, root, below)
    kept = [file for file in found if not is_hidden(file.relative_to(root).parts)]
    if not path.is_dir():
        kept = kept or found  # a glob may ask for just such names
    parquet = list(filter(_is_parquet, kept))
    if parquet or not kept:
        refuse_as_parquet(identity.name, [root, *(file.parent for file in parquet)])
    # A folder of Parquet may hold anything else, but a glob asks for all that it finds.
    rest = _tables(kept)
    if parquet and (path.is_dir() or set(rest) <= set(parquet)):
        if path.is_dir() and parquet == [file for file in found if file.suffix == ".parquet"]:
            below, found = "**/*.parquet", parquet
        pattern = below if parquet == found else None
        return _open_parquet(workspace, identity, root, parquet, pattern, lasting)
    if not rest:
        raise _no_files(path)
    return _open_text(workspace, identity, root, rest, options)


def _list_files(workspace: Workspace, root: Path, below: str) -> list[Path]:
    pattern = literal(as_text(f"{unglobbed(root)}/{below}"))
    try:
        return [Path(name) for (name,) in workspace.execute(f"from glob({pattern})")]
    except (duckdb.DataError, duckdb.ProgrammingError, UnicodeDecodeError) as error:
        raise InputError(
            f"The files in {as_text(root)} cannot be listed ({reason(error)}). "
            "Give them names in UTF-8."
        ) from None


def _is_parquet(file: Path) -> bool:
    """Athena and Hive give their parts no ending."""
    if file.suffix.lower() in (".parquet", ".pq"):
        return True
    # Not a file with an ending: closing an attached database would drop its lock.
    if re.fullmatch(r"\.[a-z]+", file.suffix) or not file.is_file():
        return False
    with file.open("rb") as opened:
        return opened.read(4) == b"PAR1"


def _tables(files: list[Path]) -> list[Path]:
    """Without empty files, a writer's notes, and files of kinds that hold no table."""
    return [
        file
        for file in files
        if has_table_ending(file.name) or not re.fullmatch(r"\.[a-z]+", file.suffix)
        if not file.name.lower().startswith(NOTES) and "manifest" not in file.name.lower()
        if file.is_file() and file.stat().st_size
    ]


def _open_parquet(
    workspace: Workspace,
    identity: Identity,
    root: Path,
    files: list[Path],
    pattern: str | None,
    lasting: bool,
) -> Source:
    """`pattern` is given if it finds just these files."""
    below = [file.relative_to(root) for file in files]
    partitioned = any("=" in str(file.parent) for file in below)
    if partitioned and "=" in str(root):
        # DuckDB takes every folder of a path for a partition, those above the table's too.
        root, lasting = alias(root, workspace.folder), False
    named = f"{unglobbed(root)}/{pattern}" if pattern else [unglobbed(root / one) for one in below]
    options = "union_by_name = true" + ("" if partitioned else ", hive_partitioning = false")
    relation = f"read_parquet({literal(named)}, {options})"
    return open_parquet(workspace, identity, relation, root / below[0], lasting)


def _open_text(
    workspace: Workspace, identity: Identity, root: Path, paths: list[Path], options: InputOptions
) -> Source:
    parts, formats = [], {}
    for path in paths:
        below = path.relative_to(root)
        pairs = (folder.split("=", 1) for folder in below.parent.parts if "=" in folder)
        values = {unquote(key): "" if text == _NO_VALUE else unquote(text) for key, text in pairs}
        part = File(path, f"{below} in {identity.name}", partition=values)
        refuse_foreign(part)
        if part.start:
            formats[format_of(part, path.name)] = str(below)
            parts.append(File(path, part.name, partition=values))  # without its head in memory
    if formats.keys() == {"text"}:
        return open_delimited_parts(workspace, identity, parts, options)
    if formats.keys() == {"json"}:
        from .json_lines import JsonSource

        return JsonSource(workspace, identity, parts, options.encoding)
    raise InputError(
        f"{identity.name} is not all Parquet, all CSV or all JSON Lines: it holds "
        f"{listing(formats.values()) or 'empty files'}. Name one table: a file, or a quoted glob "
        "of its parts."
    )


def _no_files(path: Path) -> InputError:
    name = as_text(path)
    if path.is_dir():
        return InputError(
            f"The folder {name} holds no Parquet, CSV or JSON Lines file. Check the path."
        )
    if path.exists():
        return InputError(
            f"{name} is not one regular file. Name one, or pipe the table into: sqlnrsp run -"
        )
    beside = path.parent.iterdir() if path.parent.is_dir() else ()
    if known := [as_text(other) for other in beside if has_table_ending(other.name)]:
        return unknown("file", name, sorted(known))
    return InputError(f"There is no file '{name}'. Check the path.")
