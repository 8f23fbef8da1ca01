"""Renders the templates under sql/. Users' text enters SQL only through the two filters here."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
def _environment() -> "jinja2.Environment":
    import jinja2  # late, so that DuckDB can be starting meanwhile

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


def preload(*folders: str, until: Callable[[], bool] = lambda: False) -> None:
    """Loads the templates of some folders ahead of their use."""
    root = next(place for place in _TEMPLATES if place.is_dir())
    for folder in folders:
        for path in sorted((root / folder).rglob("*.sql")):
            if until():
                return
            _environment().get_template(path.relative_to(root).as_posix())


def macros(template: str, /, **context: object) -> Any:
    """The macros of a template, as attributes."""
    return _environment().get_template(f"{template}.sql").make_module(context)
