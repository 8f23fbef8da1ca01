"""Decides when the fields of objects and structs become columns, as `user.size`."""

import re

from .._engine.errors import listing
from .._engine.log import log
from .._engine.names import find_name
from .._options import InputOptions
from .protocol import Source


def reveal(source: Source, options: InputOptions) -> None:
    """Fields stay folded beside two plain attributes, so that such a table keeps its result."""
    if all(column.kind != "nested" for column in source.columns.values()):
        return
    source.decode_bytes()
    excluded = {find_name(n, source.columns) for item in options.exclude for n in item.split(",")}
    fields = source.find_fields()
    source.fields = {
        name: field
        for name, field in fields.items()
        if field.path[0] not in excluded and find_name(name, source.columns) is None
    }
    if not source.fields:
        return
    outcomes = [*options.labels, *options.mean, *options.total, *options.successes]
    counts = [name for name in (options.weight, options.per, options.trials) if name]
    others = [*outcomes, *counts, *options.exclude]
    named = [*others, *options.attributes, *options.cuts]
    where = (options.where or "").casefold()
    plain = [
        name
        for name, column in source.columns.items()
        if column.kind != "nested" and not _mentions(others, name)
    ]
    too_few = not options.attributes and len(plain) < (2 if outcomes else 3)
    if too_few or any(_mentions(named, n) or f'"{n.casefold()}"' in where for n in source.fields):
        source.unfold()
    elif not options.attributes:
        names = listing(source.fields, 6)
        log.warning(f"Nested fields are skipped unless --attributes names them: {names}.")


def _mentions(items: list[str], name: str) -> bool:
    """Alone, in a list, or before a value or a threshold."""
    pattern = re.compile(rf"(^|,)\s*{re.escape(name)}\s*($|[,=<>])", re.I)
    return any(map(pattern.search, items))
