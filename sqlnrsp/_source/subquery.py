"""Checks --query, for any engine."""

import re
from collections.abc import Iterator

from .._engine.errors import InputError
from .protocol import Identity

_PLAIN = r"""'[^']*'|"[^"]*"|"""
_ESCAPED = r"'(?:[^'\\]|\\.|'')*'"
_POSTGRES = (
    # A string goes on after a line break, and keeps its escapes there.
    rf"[eE]{_ESCAPED}(?:(?:[ \t]|--[^\n\r]*(?=[\n\r]))*[\n\r](?:\s|--[^\n\r]*[\n\r])*{_ESCAPED})*|"
    rf"(?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag)|{_PLAIN}--[^\n\r]*"
)
# Each engine's quoted text and line comments.
_QUOTED = {
    "duckdb": _POSTGRES,
    "postgres": _POSTGRES,
    "sqlite": rf"{_PLAIN}`[^`]*`|\[[^]]*\]|--[^\n]*",
    "spark": rf"""[rR](?:{_PLAIN[:-1]})|{_ESCAPED}|"(?:[^"\\]|\\.)*"|`[^`]*`|--[^\n\r]*""",
}
_STARTS = {"select", "with", "from", "values", "table", "pivot", "unpivot"}


def as_subquery(query: str, dialect: str) -> str:
    """In brackets, where no engine takes a statement that writes."""
    tokens = list(_tokens(query, dialect))
    end = next((at for at, text in tokens if text == ";"), len(query))
    first = next((text for _, text in tokens if text != "("), "")
    if first.lower() not in _STARTS or any(at > end and text != ";" for at, text in tokens):
        raise InputError(
            "--query must be one SELECT, as a source is only read. Remove any other statement."
        )
    return f"({query[:end]}\n)"  # the line break ends a comment


def files_in(query: str) -> list[str]:
    """The quoted texts that stand where a query for DuckDB names files."""
    found: list[str] = []
    before, in_reader = "", [False]
    for _, token in _tokens(query, "duckdb"):
        if token == "(":
            in_reader.append(in_reader[-1] or before.startswith(("read_", "parquet_scan")))
        elif token == ")" and in_reader[1:]:
            in_reader.pop()
        elif token[0] in "'\"" and (text := token[1:-1]):
            is_table = before in ("from", "join") or text.endswith(".parquet")
            if in_reader[-1] and before == "|" and found:
                found[-1] += text
            elif (in_reader[-1] and before != "=") or (is_table and re.search("[./]", text)):
                found.append(text)
        before = token.lower()
    return found


def query_identity(query: str, kind: str = "query", path: str | None = None) -> Identity:
    return Identity("query", kind, "query", path, query)


def _tokens(query: str, dialect: str) -> Iterator[tuple[int, str]]:
    """With their places, and without comments."""
    token = re.compile(rf"/\*|{_QUOTED[dialect]}|\w[\w$]*|\S", re.S)
    marks = re.compile(r"\*/" if dialect == "sqlite" else r"\*/|/\*")  # there, they do not nest
    at = 0
    while found := token.search(query, at):
        at, depth = found.end(), int(found[0] == "/*")
        if not (depth or found[0].startswith("--")):
            yield found.start(), found[0]
        while depth:
            mark = marks.search(query, at)
            at, depth = (mark.end(), depth + (mark[0] == "/*" or -1)) if mark else (len(query), 0)
