"""Dataclasses that are quick to define. Sixty frozen ones would add 40 ms to every command."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

_Record = TypeVar("_Record")

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda decorator: decorator


@dataclass_transform(frozen_default=True, eq_default=False)
def frozen(kind: type[_Record]) -> type[_Record]:
    """Only the type checker keeps it from changing. It is equal only to itself."""
    kind.__doc__ = kind.__doc__ or kind.__name__  # else one is made from the signature
    return dataclass(eq=False, repr=False)(kind)
