"""Stored results may have been altered since they were written. That is bad input, and no bug."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields
from decimal import Decimal
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

from .._engine.errors import InputError

_Record = TypeVar("_Record")
_Test = Callable[[Any], bool]
_NUMBERS: dict[object, tuple[type, ...]] = {int: (int, Decimal), float: (int, float, Decimal)}


def altered(how: str) -> InputError:
    return InputError(f"The stored results were altered: {how}. Run the analysis again.")


def record(kind: type[_Record], row: Mapping[str, Any]) -> _Record:
    """A field that is younger than the stored format keeps its default."""
    found = {}
    for field in fields(kind):  # type: ignore[arg-type]
        if field.name in row and _test(field.type)(row[field.name]):  # type: ignore[arg-type]
            found[field.name] = row[field.name]
        elif field.name in row or field.default is MISSING:
            raise altered(f"{field.name!r} is not as it was written")
    return kind(**found)


@cache
def _test(declared: Any) -> _Test:
    origin, parts = get_origin(declared), [_test(part) for part in get_args(declared)]
    if origin is UnionType:
        return lambda value: any(part(value) for part in parts)
    if origin is list:
        return lambda value: isinstance(value, list) and all(map(parts[0], value))
    if origin is dict:
        return lambda value: (
            isinstance(value, dict) and all(parts[0](k) and parts[1](v) for k, v in value.items())
        )
    return lambda value: isinstance(value, _NUMBERS.get(declared, declared))


@contextmanager
def distrusting() -> Iterator[None]:
    """For work on loaded results, whose rows can each look right and still not fit together."""
    import duckdb  # late, since `--help` needs the records

    try:
        yield
    except (
        duckdb.ProgrammingError,
        duckdb.DataError,
        duckdb.NotSupportedError,
        duckdb.PermissionException,
        ArithmeticError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        raise altered("their tables do not fit together") from error
