"""Picks the parts of one table among the files of a folder, and names those that it skips."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..._engine.errors import listing
from ..._engine.workspace import log
from ..paths import as_text, has_table_ending, is_like_note, is_note
from ..places import Place
from .decoding import File
from .formats import format_of

_MOST_NAMED = 20
_PACKED = re.compile(r"\.(parq|pqt|parquet\.(gzip|gz|snappy|zstd?|lz4|br|brotli))$", re.I)


def parquet_among(place: Place, files: list[Path]) -> list[Path]:
    """Athena and Hive give their parts no ending, and others name the compression last."""
    named = {file for file in files if file.suffix.lower() in (".parquet", ".pq")}
    # Not a file with any other ending: closing an attached database would drop its lock.
    unsure = [
        file
        for file in files
        if file not in named and (_PACKED.search(file.name) or not _has_ending(file))
        if place.size(file)
    ]
    heads = zip(unsure, place.heads(unsure, 4), strict=True)
    named.update(file for file, head in heads if head == b"PAR1")
    return [file for file in files if file in named]


def may_be_tables(place: Place, files: list[Path]) -> list[Path]:
    """Without empty files, and files of kinds that hold no table."""
    return [f for f in files if (has_table_ending(f.name) or not _has_ending(f)) and place.size(f)]


def without_notes(files: list[Path]) -> list[Path]:
    """A file with a name like that of a writer's notes is a part if it starts as the parts do."""
    doubted = [file for file in files if is_like_note(file.name)]
    models = [f for f in files if not is_like_note(f.name)] or sorted(
        (f for f in files if not is_note(f.name)), key=lambda file: -file.stat().st_size
    )
    if not (doubted and models):
        return models
    kind, words = _start(models[0])
    starts = {file: _start(file) for file in doubted}
    notes = {f for f, (k, own) in starts.items() if k != kind or 2 * len(own & words) < len(words)}
    return [file for file in files if file not in notes]


def warn_of_skipped(name: str, root: Path, files: Iterable[Path], why: str) -> None:
    if names := sorted(as_text(file.relative_to(root)) for file in files):
        log.warning(f"{name}: files that {why} are skipped: {listing(names, _MOST_NAMED)}.")


def _has_ending(file: Path) -> bool:
    return re.fullmatch(r"\.[a-z]+", file.suffix) is not None


def _start(path: Path) -> tuple[str, set[str]]:
    """Its format, and the words of its header or the keys of its first record."""
    file = File(path, as_text(path.name))
    kind = format_of(file, path.name)
    if kind == "json":
        return kind, set(re.findall(r'"([^"]*)"\s*:', file.start.partition("}")[0]))
    return kind, set(re.findall(r"\w+", file.start.partition("\n")[0]))
