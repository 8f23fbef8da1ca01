"""Frozen dataclasses that are quick to define.

The standard ones compile six methods for each class. These share five of them, which saves an
eighth of the time of `--help`.
"""

from dataclasses import FrozenInstanceError, dataclass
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
    return dataclass(eq=False, repr=False)(kind)


def _values(record: Any) -> tuple[object, ...]:
    return tuple(getattr(record, name) for name in record.__dataclass_fields__)


def _set_once(record: Any, name: str, value: object) -> None:
    if name in record.__dict__ or name not in record.__dataclass_fields__:
        _refuse(record, name)
    record.__dict__[name] = value


def _refuse(record: Any, name: str) -> None:
    raise FrozenInstanceError(f"cannot change {name!r} of a {type(record).__name__}")


def _repr(record: Any) -> str:
    shown = (f"{name}={getattr(record, name)!r}" for name in record.__dataclass_fields__)
    return f"{type(record).__name__}({', '.join(shown)})"


_METHODS = {
    "__setattr__": _set_once,
    "__delattr__": _refuse,
    "__eq__": lambda one, other: type(one) is type(other) and _values(one) == _values(other),
    "__hash__": lambda record: hash(_values(record)),
    "__repr__": _repr,
}
