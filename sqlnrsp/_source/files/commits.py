"""Tells the files that their writer has committed from those that a failed job left beside them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from ..._engine.errors import InputError
from ..._engine.workspace import log
from ..places import Place

_BATCH = re.compile(r"([0-9]+)(\.compact)?")
_TRANSACTION = re.compile(r"-tid-([0-9]+)-")
_BEING_COPIED = "._COPYING_"


def uncommitted(place: Place, root: Path, files: list[Path]) -> set[Path]:
    """Those of the files that are no part of the table, or are no longer."""
    by_folder = defaultdict(list)
    for file in files:
        by_folder[file.parent].append(file)
    below: dict[Path, list[Path]] = defaultdict(list)
    for folder, own in by_folder.items():
        for outer in _up_to_table(folder, root):
            below[outer] += own
    found = {file for file in files if file.name.endswith(_BEING_COPIED)}
    for folder, inner in below.items():
        names = {child.name for child in place.children(folder)}
        if place.holds(folder, "_spark_metadata"):
            listed = _streamed(place, folder / "_spark_metadata")
            found.update(file for file in inner if file.name not in listed)
        if any(name.startswith(("_started_", "_committed_")) for name in names):
            found.update(_outside_transactions(place, folder, names, by_folder[folder]))
        if "_SUCCESS" not in names and place.holds(folder, "_temporary"):
            log.warning(
                f"{place.shown(folder)} has _temporary and no _SUCCESS, so the job that writes it "
                "has failed or is still running. Its finished parts are read, but rows may be "
                "missing or there twice. Let the job finish, or run it again."
            )
    return found


def _up_to_table(folder: Path, root: Path) -> Iterator[Path]:
    """What was named may be one partition of the table."""
    yield folder
    while root in folder.parents or "=" in folder.name:
        yield (folder := folder.parent)


def _streamed(place: Place, folder: Path) -> set[str]:
    """A streaming sink lists each batch's files, and now and then all so far. Names are unique."""
    matches = ((_BATCH.fullmatch(file.name), file) for file in place.children(folder))
    batches = sorted((int(match[1]), bool(match[2]), file) for match, file in matches if match)
    start = max((number for number, compact, _ in batches if compact), default=0)
    logs = [file for number, _, file in batches if number >= start]
    place.bring(logs)
    live = {}
    for file in logs:
        try:
            for entry in map(json.loads, file.read_text("utf-8").splitlines()[1:]):
                live[unquote(entry["path"].rpartition("/")[2])] = entry.get("action", "add")
        except (ValueError, LookupError, TypeError, AttributeError):
            raise _damaged(place, file) from None
    return {name for name, action in live.items() if action == "add"}


def _outside_transactions(
    place: Place, folder: Path, names: set[str], files: list[Path]
) -> Iterator[Path]:
    """Databricks marks a transaction's start, and then lists what it added and removed."""
    marks = [folder / name for name in sorted(names) if name.startswith("_committed_")]
    place.bring(marks)
    added, removed = {}, set()
    for mark in marks:
        try:
            commit = json.loads(mark.read_bytes())
            added[mark.name.removeprefix("_committed_")] = set(commit.get("added", ()))
            removed.update(commit.get("removed", ()))
        except (ValueError, TypeError, AttributeError):
            raise _damaged(place, mark) from None
    for file in files:
        number = match[1] if (match := _TRANSACTION.search(file.name)) else ""
        is_open = (
            file.name not in added[number] if number in added else f"_started_{number}" in names
        )
        if is_open or file.name in removed:
            yield file


def _damaged(place: Place, file: Path) -> InputError:
    return InputError(
        f"{place.shown(file)} should list the files that were committed, and cannot be read. "
        "If a job is writing it, wait for that. Else copy the committed parts to a new folder."
    )
