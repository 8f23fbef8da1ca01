"""Finds every Simpson's paradox in a table, and folds the redundant ones into groups.

The names in `__all__` are the public surface. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._engine.errors import Error, InputError, LimitError, ResourceError
from ._version import __version__

if TYPE_CHECKING:
    from ._api.accepted import read_accepted
    from ._api.compare import Comparison, compare
    from ._api.preview import Preview
    from ._api.rank import Ranking, rank
    from ._api.result import Result, load
    from ._api.run import run
    from ._check.checking import Check, check
    from ._robustness import robustness
    from ._synthetic.demo import demo
    from ._synthetic.generate import generate

__all__ = [
    "Check",
    "Comparison",
    "Error",
    "InputError",
    "LimitError",
    "Preview",
    "Ranking",
    "ResourceError",
    "Result",
    "__version__",
    "check",
    "compare",
    "demo",
    "generate",
    "load",
    "rank",
    "read_accepted",
    "robustness",
    "run",
]

# Imported on first use, so that `sqlnrsp --help` does not wait for DuckDB.
_MODULES = {
    "Check": "_check.checking",
    "Comparison": "_api.compare",
    "Preview": "_api.preview",
    "Ranking": "_api.rank",
    "Result": "_api.result",
    "check": "_check.checking",
    "compare": "_api.compare",
    "demo": "_synthetic.demo",
    "generate": "_synthetic.generate",
    "load": "_api.result",
    "rank": "_api.rank",
    "read_accepted": "_api.accepted",
    "robustness": "_robustness",
    "run": "_api.run",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sqlnrsp' has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
