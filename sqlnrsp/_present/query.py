"""Spells a query so that it survives a terminal. An escape such as \\t would change its meaning."""

import re

from .terminal import show

_TOKENS = re.compile(r"""--[^\n]*|"(?:[^"]|"")*"|'(?P<text>(?:[^']|'')*)'(?P<key>\s*:(?!:))?""")
_UNUSUAL_QUOTING = re.compile(r"\w'|\$\w*\$|/\*")


def printable(sql: str, encoding: str) -> str:
    """The same query, in characters that this encoding has and that control no terminal."""

    def safe(text: str) -> bool:
        kept = text.encode(encoding, "ignore").decode(encoding)
        return kept == text and all(show(line) == line for line in text.split("\n"))

    def spelled(quoted: str) -> str:
        parts = (c if safe(c) else f"', chr({ord(c)}), '" for c in quoted)
        return f"concat('{''.join(parts)}')"

    def token(match: re.Match[str]) -> str:
        plain = match["text"] is None or match["key"] or safe(match["text"])
        return match[0] if plain else spelled(match["text"])

    if safe(sql):
        return sql
    code = _TOKENS.sub(lambda match: "'" if match["text"] is not None else " ", sql)
    if not _UNUSUAL_QUOTING.search(code) and safe(respelled := _TOKENS.sub(token, sql)):
        return respelled
    # SQL has no escapes for a name, so the whole query becomes a text.
    return "select * from query(" + spelled(sql.replace("'", "''")) + ")"
