"""Decides when the fields of objects and structs become columns, as `user.size`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import fields as fields_of

from .._engine.errors import listing
from .._engine.log import log
from .._engine.names import find_name
from .._options import InputOptions, texts
from .protocol import Source


def reveal(source: Source, options: InputOptions, also: Sequence[str] = ()) -> None:
    """Fields stay folded beside two plain attributes, so that such a table keeps its result.

    `also` has what a command's own arguments say where they name columns.
    """
    if all(column.kind != "nested" for column in source.columns.values()):
        return
    found = (find_name(n, source.columns) for item in options.exclude for n in item.split(","))
    excluded = set(filter(None, found))
    source.decode_bytes(excluded)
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
    named = [*_naming_columns(options), *also]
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


def _naming_columns(options: InputOptions) -> Iterator[str]:
    """The values of every option whose help shows that it takes columns."""
    for option in fields_of(options):
        if (option.metadata["flag"].metavar or "").startswith(("COL", "A,B")):
            yield from texts(getattr(options, option.name))


def _mentions(items: list[str], name: str) -> bool:
    """Alone, in a list, or before a value, a threshold or `(day)`."""
    pattern = re.compile(rf"(^|[,*])\s*{re.escape(name)}\s*($|[,=<>*(])", re.I)
    return any(map(pattern.search, items))
