"""Picks the reader for a path, by the file's first bytes."""

import re
import shutil
import sys
from pathlib import Path

from ..._engine.errors import InputError
from ..._engine.files import SQLITE_HEAD
from ..._engine.shell import command
from ..._engine.workspace import Workspace
from ..._options import InputOptions
from ..given import Given, Recorded
from ..paths import alias, identify, is_text
from ..protocol import Identity, Source
from .decoding import File
from .delimited import DelimitedSource
from .formats import refuse_foreign
from .parquet import open_parquet_file, open_parquet_files

_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ARROW = (b"ARROW1\0\0", b"\xff\xff\xff\xff")
_JSON_START = re.compile(r'(\[\s*)?\{\s*"[^"\n]*"\s*:')


def open_path(workspace: Workspace, given: Given) -> Source:
    return _open_file(workspace, Path(given.source), given.options)


def reopen_path(workspace: Workspace, recorded: Recorded) -> Source | None:
    path = recorded.identity.path
    return _open_file(workspace, Path(path).absolute(), recorded.options) if path else None


def _open_file(workspace: Workspace, path: Path, options: InputOptions) -> Source:
    if str(path) == "-":
        identity = Identity("standard input", "file", "stdin")
        return _open(workspace, identity, _spool(workspace, identity.name), "", options)
    path = path.expanduser()
    identity = identify(path)
    if not path.is_file():
        return open_parquet_files(workspace, identity, path)
    file = File(path.resolve(), identity.name)
    if not is_text(file.path):
        file = File(alias(file.path, workspace.folder), identity.name, lasting=False)
    try:
        return _open(workspace, identity, file, path.name, options)
    except PermissionError:
        raise InputError(f"{identity.name} may not be read. Change its permissions.") from None


def _spool(workspace: Workspace, name: str) -> File:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("Nothing is piped in. Name a file, or use: cat FILE | sqlnrsp run -")
    path = Path(workspace.folder, "piped")
    with path.open("wb") as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
    return File(path, name, lasting=False)


def _open(
    workspace: Workspace, identity: Identity, file: File, called: str, options: InputOptions
) -> Source:
    """`called` is the file's own name, whose endings decide where its bytes do not."""
    if file.head.startswith(_ZIP):
        from .archive import unpack

        file, called = unpack(file, workspace.folder) or (file, called)
    head, endings = file.head, [ending.lower() for ending in Path(called).suffixes[-2:]]
    if head.startswith((_ZIP, _OLD_WORKBOOK)):
        from .spreadsheet import open_spreadsheet

        return open_spreadsheet(workspace, identity, file.path, options)
    if head[8:12] == b"DUCK":
        cure = command("run", "--db", identity.name, "--table", "NAME")
        raise InputError(f"{identity.name} is a database. Use: {cure}")
    refuse_foreign(file)
    is_parquet = head.startswith(b"PAR1") or endings[-1:] == [".parquet"]
    is_json = {".jsonl", ".ndjson", ".json"}.intersection(endings) or _JSON_START.match(file.start)
    if not (is_parquet or is_json or head.startswith((SQLITE_HEAD, *_ARROW))):
        return DelimitedSource(workspace, identity, file, options)
    if options.header_row is not None:
        raise InputError(f"{identity.name} names its own columns. Drop --header-row.")
    if head.startswith(SQLITE_HEAD):
        from ..sqlite import open_sqlite

        return open_sqlite(workspace, file.path, identity, None)
    if head.startswith(_ARROW):
        from ..frames import open_arrow_file

        return open_arrow_file(workspace, identity, file.path)
    if is_parquet:
        return open_parquet_file(workspace, identity, file)
    from .json_lines import open_json_lines

    return open_json_lines(workspace, identity, file, options.encoding)
