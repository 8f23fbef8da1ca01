"""Picks the reader for a path."""

import glob
import re
from pathlib import Path

from ..._engine.errors import InputError, unknown
from ..._engine.sql import literal
from ..._engine.workspace import Workspace
from ..._options import InputOptions
from ..local import LocalSource, describe
from ..protocol import Identity, Source
from . import decoding
from .delimited import DelimitedSource, path_pattern

_ENDINGS = (
    r"(\.(csv|tsv|tab|txt|dat|data|parquet|pq|jsonl|ndjson|json|xls[xmb]?|ods|gz|snappy|zstd))+$"
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def file_stem(name: str) -> str:
    """A file's name without its endings; for a glob, its folder's name."""
    parts = [part for part in Path(name).absolute().parts if "*" not in part and part != ".."]
    return re.sub(_ENDINGS, "", parts[-1], flags=re.I) or "file"


def open_file(workspace: Workspace, path: Path, options: InputOptions) -> Source:
    path = path.expanduser()
    identity = Identity(str(path), "file", file_stem(str(path)), str(path.absolute()))
    if not path.is_file():
        return _open_parquet(workspace, identity, _parquet_pattern(path))
    try:
        head = decoding.read_head(path)
    except PermissionError:
        raise InputError(f"{path} may not be read. Change its permissions.") from None
    if head.startswith(b"PAR1") or path.suffix.lower() == ".parquet":
        return _open_parquet(workspace, identity, path_pattern(path))
    if head[8:12] == b"DUCK":
        raise InputError(f"{path} is a database. Use: sqlnrsp run --db {path} --table NAME")
    if path.suffix.lower() in (".zst", ".zip", ".bz2", ".xz", ".7z"):
        raise InputError(f"{path} is compressed with something other than gzip. Unpack it first.")
    if head.startswith(_WORKBOOK_MARKS):
        from .spreadsheet import open_spreadsheet

        return open_spreadsheet(workspace, identity, path, options.sheet)
    if {".jsonl", ".ndjson", ".json"} & {suffix.lower() for suffix in path.suffixes[-2:]}:
        from .json_lines import open_json_lines

        return open_json_lines(workspace, identity, path, options.encoding)
    return DelimitedSource(workspace, identity, path, options.encoding)


def _parquet_pattern(path: Path) -> str:
    folder = glob.escape(str(path.absolute()))
    pattern = f"{folder}/**/*.parquet" if path.is_dir() else str(path.absolute())
    found = glob.glob(pattern, recursive=True)  # noqa: PTH207 - pathlib takes no absolute pattern
    if not found and path.is_dir():
        raise InputError(f"The folder {path} holds no .parquet file. Name a file in it instead.")
    if not found:
        beside = path.parent.iterdir() if path.parent.is_dir() else ()
        known = [str(other) for other in beside if re.search(_ENDINGS, other.name, re.I)]
        if known:
            raise unknown("file", str(path), sorted(known))
        raise InputError(f"There is no file '{path}'. Check the path.")
    if not all(
        name.lower().endswith((".parquet", ".pq")) and Path(name).is_file() for name in found
    ):
        raise InputError(
            f"{path} is not one regular file, nor Parquet files alone. Name a single file."
        )
    return literal(pattern)


def _open_parquet(workspace: Workspace, identity: Identity, pattern: str) -> Source:
    # A folder that a lone file happens to lie in is no partition of it.
    lone = Path(str(identity.path)).is_file()
    option = "hive_partitioning = false" if lone else "union_by_name = true"
    relation = f"read_parquet({pattern}, {option})"
    columns = describe(workspace.execute, relation, identity.name)
    source = LocalSource(workspace, identity, columns, relation, relation)
    source.stored = True
    return source
