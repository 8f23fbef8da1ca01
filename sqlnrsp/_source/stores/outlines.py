"""Parquet files of a store, with their footers and only the columns in use. The rest are holes.

DuckDB reads them as it reads any on disk, so they give the same results.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Protocol

from ..._engine.sql import render
from ..._engine.workspace import Workspace
from ..local import describing
from ..paths import unglobbed

Range = tuple[Path, int, int]  # a file, and the start and the end of some of its bytes
_TAIL = 1 << 16  # most footers fit
_WORTH_SKIPPING = 1 << 16  # a request takes longer than fewer bytes do


class Store(Protocol):
    def size(self, path: Path) -> int: ...
    def fetch(self, ranges: Sequence[Range]) -> None: ...
    def check_unchanged(self, ranges: Sequence[Range]) -> None: ...


class Outlined:
    def __init__(self, workspace: Workspace, name: str, store: Store, files: list[Path]) -> None:
        self._store = store
        # It would keep the zeros of a hole that has since been filled.
        workspace.execute("set enable_external_file_cache = false")
        tails = {file: max(0, store.size(file) - _TAIL) for file in files}
        store.fetch([(file, start, store.size(file)) for file, start in tails.items()])
        self._tails = tails = {file: start for file, start in tails.items() if start}
        footers = {file: _footer(file) for file in tails}
        store.fetch([(file, footers[file], start) for file, start in tails.items()])
        starts: dict[Path, dict[int, str | None]] = {file: {0: None} for file in tails}
        with describing(name):
            chunks = render("source/chunks", files=list(map(unglobbed, tails)))
            for file, start, column, _ in workspace.execute(chunks) if tails else ():
                starts[Path(file)][start] = column
        self._holes: dict[str | None, list[Range]] = defaultdict(list)  # by column
        for file, owners in starts.items():
            limit = min(tails[file], footers[file])
            for start, end in pairwise([*sorted(at for at in owners if at < limit), limit]):
                self._holes[owners[start]].append((file, start, end))

    def fill(self, columns: Collection[str]) -> None:
        """A struct's fields follow its name, after a comma."""
        names = tuple(f"{name.lower()}, " for name in columns)
        wanted = [one for one in self._holes if one is None or f"{one}, ".lower().startswith(names)]
        ranges = _joined([hole for one in wanted for hole in self._holes.pop(one)])
        self._store.fetch(ranges)
        touched = {file for file, _, _ in ranges}
        self._store.check_unchanged([(f, self._tails[f], self._store.size(f)) for f in touched])


def _footer(file: Path) -> int:
    """Where it starts. A file that is not Parquet has none, which DuckDB then says."""
    with file.open("rb") as opened:
        end = opened.seek(-8, 2)
        length, mark = int.from_bytes(opened.read(4), "little"), opened.read(4)
    return max(0, end - length) if mark == b"PAR1" else end


def _joined(ranges: list[Range]) -> list[Range]:
    joined: list[Range] = []
    for file, start, end in sorted(ranges):
        if joined and joined[-1][0] == file and start - joined[-1][2] < _WORTH_SKIPPING:
            start = joined.pop()[1]
        joined.append((file, start, end))
    return joined
