"""Finds the names that a user means among those that exist."""

import re
from collections.abc import Collection, Iterable

from .errors import unknown


def find_name(name: str, known: Collection[str]) -> str | None:
    """The known name that the user means: as typed, or else in any letter case."""
    if name in known:
        return name
    folded = name.strip().casefold()
    return next((other for other in known if other.strip().casefold() == folded), None)


def resolve_name(name: str, known: Collection[str], what: str = "column") -> str:
    found = find_name(name, known)
    if found is None:
        raise unknown(what, name, known)
    return found


def resolve_names(items: Iterable[str], known: Collection[str], what: str = "column") -> list[str]:
    """Names from comma-separated lists. A name may hold commas: the longest match wins."""
    names = []
    for item in items:
        parts = item.split(",")
        while parts:
            ends = range(len(parts), 0, -1)
            end = next((n for n in ends if find_name(",".join(parts[:n]), known) is not None), 1)
            if name := ",".join(parts[:end]):
                names.append(resolve_name(name, known, what))
            parts = parts[end:]
    return list(dict.fromkeys(names))


def resolve_assignment(item: str, known: Collection[str]) -> tuple[str, str | None]:
    """The column and the value of COL[=VALUE]. Either may hold an equals sign."""
    if (column := find_name(item, known)) is not None:
        return column, None
    for at in (at for at, character in enumerate(item) if character == "="):
        if (column := find_name(item[:at], known)) is not None:
            return column, item[at + 1 :]
    raise unknown("column", item.partition("=")[0], known)


def words_of(name: str) -> list[str]:
    """The words of a column's name, whether in snake_case or camelCase."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
