"""Frozen dataclasses that are quick to define.

The standard ones compile six methods for each class. These share them, which saves an eighth of the
time of `--help`, and 3% of a run on Adult.
"""

from dataclasses import MISSING, FrozenInstanceError, dataclass, fields
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

_Record = TypeVar("_Record")

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda decorator: decorator


@dataclass_transform(frozen_default=True)
def frozen(kind: type[_Record]) -> type[_Record]:
    """Its fields cannot change, and they decide its equality, its hash and its repr."""
    kind.__doc__ = kind.__doc__ or kind.__name__  # else one is made from the signature
    for name, method in _METHODS.items():
        setattr(kind, name, method)
    return dataclass(init=False, eq=False, repr=False)(kind)


@cache
def _defaults(kind: Any) -> dict[str, object]:
    return {field.name: field.default for field in fields(kind)}


def _fill(record: Any, /, *values: object, **named: object) -> None:
    defaults = _defaults(record.__class__)
    placed = dict(zip(record.__match_args__, values, strict=False))
    given = defaults | placed | named
    fits = len(placed) == len(values) and placed.keys().isdisjoint(named)
    if not fits or len(given) > len(defaults) or any(one is MISSING for one in given.values()):
        raise TypeError(f"{type(record).__name__} takes one value each for {', '.join(defaults)}")
    record.__dict__.update(given)
    if hasattr(record, "__post_init__"):
        record.__post_init__()


def _values(record: Any) -> tuple[object, ...]:
    return tuple(getattr(record, name) for name in _defaults(record.__class__))


def _refuse(record: Any, name: str, *_: object) -> None:
    raise FrozenInstanceError(f"cannot change {name!r} of a {type(record).__name__}")


def _repr(record: Any) -> str:
    shown = (f"{name}={getattr(record, name)!r}" for name in _defaults(record.__class__))
    return f"{type(record).__name__}({', '.join(shown)})"


_METHODS = {
    "__init__": _fill,
    "__setattr__": _refuse,
    "__delattr__": _refuse,
    "__eq__": lambda one, other: type(one) is type(other) and _values(one) == _values(other),
    "__hash__": lambda record: hash(_values(record)),
    "__repr__": _repr,
}
