"""Values that look like one, and stay apart."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from ..._engine.errors import listing
from ..._engine.workspace import log

_RESPELL = "If they are one value, spell them alike in the source."


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _spaced(text: str) -> str:
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())


# Each step drops one more difference from what the steps before it left.
_STEPS = (
    (_spaced, "spaces, such as a no-break space,", _RESPELL),
    (folded, "case", "--fold-case merges them."),
    (lambda text: text.removesuffix(".") or text, "a final period", _RESPELL),
)


def warn_of_twins(name: str, values: Iterable[str]) -> None:
    written = {value: value for value in sorted(values)}
    for simplify, difference, cure in _STEPS:
        groups = defaultdict(list)
        for simple, value in written.items():
            groups[simplify(simple)].append(value)
        if alike := [value for group in groups.values() if len(group) > 1 for value in group]:
            log.warning(
                f"Column {name!r} has values that differ only by {difference} and stay apart: "
                f"{listing(alike)}. {cure}"
            )
        written = {simple: group[0] for simple, group in groups.items()}
