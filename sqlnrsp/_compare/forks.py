"""The choices that the user has yet to make, with the flag for each reply."""

from collections.abc import Collection, Mapping

from .._engine.shell import quote
from .choosing import MOST_TURNED, Choice, by_size
from .figures import Fork
from .question import Design

# Held columns reproduce the outcome if they leave so little of it, and one of them so much more.
_REPRODUCED, _TIMES = 0.01, 4


def likely_parts(design: Design, choice: Choice, plain: float, left: float) -> list[str]:
    """Held columns that may be part of the outcome, given its variance and what they leave."""
    if design.chosen or left >= _REPRODUCED * plain:
        return []
    cleared = {*design.background, *(key.name for key in design.roles.keys)}
    shares = by_size(choice.fit.parts(choice.fit.effects))
    return [name for name in shares if name not in cleared][:MOST_TURNED]


def of_parts(plain: float, left: float, without: Mapping[str, float]) -> list[Fork]:
    """`without` has what is left of the variance if one of the likely parts is not held."""
    floor = max(_TIMES * left, _REPRODUCED * plain)
    return [
        Fork("part", name, f"--background {quote(name)}", f"--exclude {quote(name)}")
        for name, noise in without.items()
        if noise > floor
    ][:1]


def of_doubts(choice: Choice, deciding: Collection[str]) -> list[Fork]:
    """`deciding` are the columns that change the answer if their decision is turned round."""
    forks = []
    for name in deciding:
        code = choice.doubted[name].code if name in choice.doubted else None
        if code == "leaks":
            forks.append(
                Fork("leaks", name, f"--exclude {quote(name)}", f"--background {quote(name)}")
            )
        elif code in ("thin", "trait"):
            forks.append(Fork("thin", name, _adjust(choice.held), _adjust([*choice.held, name])))
    return forks


def of_unit(design: Design, choice: Choice, unit: str) -> Fork:
    keys = [key.name for key in design.units.keys]
    lost = "" if design.chosen or {*keys}.isdisjoint(choice.held) else f" {_adjust(choice.held)}"
    named = f"--keys {quote(','.join(dict.fromkeys([*keys, unit])))}"
    return Fork("unit", unit, named, f"--keys none{lost}")


def _adjust(names: list[str]) -> str:
    return f"--adjust {quote(','.join(names) or 'none')}"
