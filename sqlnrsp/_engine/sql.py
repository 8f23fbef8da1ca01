"""Renders the templates under sql/. Users' text enters SQL only through the two filters here."""

from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

import jinja2

_PACKAGE = Path(__file__).parent.parent
# A wheel carries sql/ inside the package; a checkout has it one level up.
_TEMPLATES = [_PACKAGE / "sql", _PACKAGE.parent / "sql"]


def identifier(*parts: str) -> str:
    """A quoted name, qualified if it has several parts."""
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def literal(value: object) -> str:
    """A constant. Used instead of parameters, since binding one makes DuckDB import pandas."""
    if value is None:
        return "null"
    if isinstance(value, Real):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return "[" + ", ".join(literal(item) for item in value) + "]"
    if isinstance(value, dict):
        return f"map({literal(list(value))}, {literal(list(value.values()))})"
    text = "'" + str(value).replace("'", "''") + "'"
    return "(" + text.replace("\0", "' || chr(0) || '") + ")" if "\0" in text else text


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    # Compiling the templates takes longer than a small search. The cache is checked against them.
    with suppress(OSError, RuntimeError):
        environment.bytecode_cache = jinja2.FileSystemBytecodeCache(pattern="sqlnrsp-%s.cache")
    environment.filters.update(identifier=identifier, literal=literal)
    return environment


def render(template: str, /, **context: object) -> str:
    return _environment().get_template(f"{template}.sql").render(context)


def preload(*folders: str) -> None:
    """Loads the templates of some folders ahead of their use."""
    for name in _environment().list_templates():
        if name.partition("/")[0] in folders:
            _environment().get_template(name)


def macros(template: str, /, **context: object) -> Any:
    """The macros of a template, as attributes."""
    return _environment().get_template(f"{template}.sql").make_module(context)
