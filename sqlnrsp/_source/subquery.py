"""Checks --query, for any engine."""

import re

from .._engine.errors import InputError
from .protocol import Identity

_COMMENT = re.compile(r"--[^\n]*|/\*.*?\*/", re.S)
_SELECT = re.compile(r"[\s(]*(select|with|from|values|table|pivot|unpivot)\b", re.I)


def as_subquery(query: str) -> str:
    """In brackets, where no engine takes a statement that writes."""
    from sqlite3 import complete_statement  # it knows which semicolons are quoted

    ends = (found.start() for found in re.finditer(";", query))
    end = next((at for at in ends if complete_statement(query[: at + 1])), len(query))
    more = _COMMENT.sub("", query[end:]).replace(";", "").strip()
    if more or not _SELECT.match(_COMMENT.sub(" ", query)):
        raise InputError(
            "--query must be one SELECT, as a source is only read. Remove any other statement."
        )
    return f"({query[:end]}\n)"  # the line break ends a comment


def query_identity(query: str, kind: str = "query", path: str | None = None) -> Identity:
    return Identity("query", kind, "query", path, query)
