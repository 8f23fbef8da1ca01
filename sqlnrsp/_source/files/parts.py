"""A table in several files: a folder or a glob."""

import re
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

from ..._engine.errors import InputError, listing, unknown
from ..._engine.shell import command
from ..._engine.workspace import Workspace, log
from ..._options import InputOptions
from ..lake import refuse_as_parquet
from ..paths import alias, as_text, has_table_ending, is_hidden, is_like_note, is_text, unglobbed
from ..places import DISK, Place
from ..protocol import Identity, Source
from .choosing import may_be_tables, parquet_among, warn_of_skipped, without_notes
from .commits import uncommitted
from .decoding import File
from .delimited import open_delimited_parts
from .formats import format_of, refuse_foreign
from .parquet import open_parquet
from .parquet_union import Scan, read_parquet, scans

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def split_glob(path: Path) -> tuple[Path, str]:
    """The folder above any wildcard, and the pattern below that."""
    fixed = list(takewhile(lambda part: not re.search(r"[*?[]", part), path.parts))
    return Path(*fixed).absolute(), "/".join(path.parts[len(fixed) :])


def open_parts(
    workspace: Workspace, identity: Identity, path: Path, options: InputOptions, place: Place = DISK
) -> Source:
    name, is_folder = identity.name, place.is_dir(path)
    root, below = (path.absolute(), "**/*") if is_folder else split_glob(path)
    if not below:
        raise _no_files(place, path)
    if ".." in root.parts:  # DuckDB lists files by another spelling of such a path
        root = root.resolve()
    lasting = is_text(root) and place.lasting
    root = root if is_text(root) else alias(root, workspace.folder)
    found = place.glob(workspace, root, below)
    visible = [file for file in found if not is_hidden(file.relative_to(root).parts)]
    left = uncommitted(place, root, visible)
    # A glob may ask for nothing but hidden names.
    kept = [file for file in (visible if is_folder else visible or found) if file not in left]
    parts = parquet_among(place, kept)
    if parts or not kept:
        refuse_as_parquet(name, [root, *(file.parent for file in parts)], place)
    warn_of_skipped(name, root, left, "their writer has not committed, or has replaced,")
    # A folder of Parquet may hold anything else, but a glob asks for all that it finds.
    tables = may_be_tables(place, kept)
    asked = {file for file in tables if not (is_folder or is_like_note(file.name))}
    if not (is_parquet := bool(parts) and asked <= set(parts)):
        place.bring(tables)
        parts = without_notes(tables)
    others = filter(place.size, set(kept).difference(parts))
    warn_of_skipped(name, root, others, "are not Parquet" if is_parquet else "seem to be no parts")
    if not parts:
        raise _no_files(place, path)
    _warn_of_strays(name, root, parts)
    if not is_parquet:
        return _open_text(workspace, identity, root, parts, options)
    if is_folder and parts == [file for file in found if file.suffix == ".parquet"]:
        below, found = "**/*.parquet", parts
    outlines = place.bring_outlines(parts)
    if "=" in str(root) and any(_partition(root, file) for file in parts):
        # DuckDB takes every folder of a path for a partition, those above the table's too.
        link, lasting = alias(root, workspace.folder), False
        root, parts, found = link, [link / file.relative_to(root) for file in parts], []
    alike = scans(workspace, name, parts, lambda file: tuple(_partition(root, file)))
    pattern = f"{unglobbed(root)}/{below}" if parts == found and len(alike) == 1 else None
    return open_parquet(workspace, identity, _union(alike, pattern), parts[0], lasting, outlines)


def check_parts(name: str, root: Path, files: list[Path], place: Place = DISK) -> None:
    """For files that something else has chosen, and will read."""
    refuse_as_parquet(name, (file.parent for file in parquet_among(place, files)), place)
    drafts = {file for file in files if "_temporary" in file.relative_to(root).parts}
    if left := sorted(drafts | uncommitted(place, root, [f for f in files if f not in drafts])):
        raise InputError(
            f"{name} reads files that their writer has not committed, or has replaced: "
            f"{listing(map(place.shown, left), 4)}. Name the folder itself, which skips those: "
            + command("run", place.shown(root))
        )


def _union(alike: list[Scan], pattern: str | None) -> str:
    """`pattern` is given if it finds just the files of the one scan."""
    relations = [
        one.converted(read_parquet(pattern or list(map(unglobbed, one.files)), bool(one.partition)))
        for one in alike
    ]
    union = " union all by name ".join(f"select * from {one}" for one in relations)
    return relations[0] if len(relations) == 1 else f"({union})"


def _partition(root: Path, file: Path) -> dict[str, str]:
    """What the names of its folders say of a file's rows."""
    pairs = (
        folder.split("=", 1) for folder in file.relative_to(root).parent.parts if "=" in folder
    )
    return {unquote(key): "" if text == _NO_VALUE else unquote(text) for key, text in pairs}


def _warn_of_strays(name: str, root: Path, parts: list[Path]) -> None:
    own = {file: _partition(root, file) for file in parts}
    keys = dict.fromkeys(key for partition in own.values() for key in partition)
    if strays := [file for file in parts if len(own[file]) < len(keys)]:
        lacking = [key for key in keys if any(key not in own[file] for file in strays)]
        names = listing((as_text(file.relative_to(root)) for file in strays), 4)
        log.warning(
            f"{name}: no folder gives {listing(lacking)} for the rows of {names}, so that is "
            "missing unless the file has it. If such a file is no part of the table, move it."
        )


def _open_text(
    workspace: Workspace, identity: Identity, root: Path, paths: list[Path], options: InputOptions
) -> Source:
    parts, formats = [], {}
    blank = {key: "" for path in paths for key in _partition(root, path)}
    for path in paths:
        below, values = path.relative_to(root), blank | _partition(root, path)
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


def _no_files(place: Place, path: Path) -> InputError:
    name = place.shown(path)
    if place.is_dir(path):
        return InputError(
            f"The folder {name} holds no Parquet, CSV or JSON Lines file. Check the path."
        )
    if path.exists():
        return InputError(
            f"{name} is not one regular file. Name one, or pipe the table into: sqlnrsp run -"
        )
    beside = place.children(path.parent)
    if known := [place.shown(other) for other in beside if has_table_ending(other.name)]:
        return unknown("file", name, known)
    return InputError(f"There is no file '{name}'. Check the path.")
