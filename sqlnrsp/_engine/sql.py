"""Renders the templates under sql/. Users' text enters SQL only through the filters here."""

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
_MANY, _MARK = 100, "|"  # texts that are much quicker to parse as one; what then parts them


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
        if len(value) > _MANY and all(
            isinstance(item, str) and _MARK not in item for item in value
        ):
            return f"string_split({literal(_MARK.join(value))}, {literal(_MARK)})"
        return "[" + ", ".join(literal(item) for item in value) + "]"
    if isinstance(value, dict):
        return f"map({literal(list(value))}, {literal(list(value.values()))})"
    text = "'" + str(value).replace("'", "''") + "'"
    return "(" + text.replace("\0", "' || chr(0) || '") + ")" if "\0" in text else text


def _literals_by_code(codes: dict[str, int]) -> str:
    """Jinja's own filters take ten times as long over a key's thousands of texts."""
    return ", ".join(map(literal, sorted(codes, key=codes.__getitem__)))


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
    environment.filters.update(
        identifier=identifier, literal=literal, literals_by_code=_literals_by_code
    )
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
