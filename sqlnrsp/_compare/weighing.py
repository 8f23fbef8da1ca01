"""Each reading's interval and verdict, and the choices that the user has yet to make."""

from dataclasses import dataclass

from .._engine.shell import quote
from .._model.errors import Scored, estimate
from .._model.verdicts import Estimate, judge
from .choosing import MOST_TURNED, Choice, by_size, turned
from .figures import ROWS, Fork, Judged
from .scoring import score
from .sums import Summed

# Held columns reproduce the outcome if they leave so little of it, and one of them so much more.
_REPRODUCED, _TIMES = 0.01, 4


@dataclass(frozen=True)
class Weighed:
    overall: Estimate
    main: Judged
    independent: Judged
    alternatives: dict[str, Judged]
    forks: list[Fork]  # the likeliest to matter first


def weigh(summed: Summed, choice: Choice) -> Weighed:
    design, others = summed.design, turned(summed, choice, [])
    plain, main, *rest = score(summed, [choice.plain, choice.fit, *others.values()])
    scores = dict(zip(others, rest, strict=True))
    parts = []
    if not design.chosen and main.noise < _REPRODUCED * plain.noise:
        cleared = {*design.background, *(key.name for key in design.roles.keys)}
        shares = by_size(choice.fit.parts(choice.fit.effects))
        parts = [name for name in shares if name not in cleared][:MOST_TURNED]
        if more := {n: f for n, f in turned(summed, choice, parts).items() if n not in scores}:
            scores |= zip(more, score(summed, list(more.values())), strict=True)
            others |= more

    def judged(overall: Scored, adjusted: Scored, holds_some: bool) -> Judged:
        after = estimate(adjusted)
        return Judged(after, judge(estimate(overall), after, holds_some), holds_some)

    def with_units(keep: set[str]) -> Judged:
        both = (s._replace(units=[u for u in s.units if u.name in keep]) for s in (plain, main))
        return judged(next(both), next(both), bool(choice.fit.held))

    overall, given = estimate(plain), judged(plain, main, bool(choice.fit.held))
    alternatives = {name: judged(plain, scores[name], bool(others[name].held)) for name in scores}
    forks = []
    floor = max(_TIMES * main.noise, _REPRODUCED * plain.noise)
    for name in [name for name in parts if name in scores and scores[name].noise > floor][:1]:
        flags = f"--background {quote(name)}", f"--exclude {quote(name)}"
        forks.append(Fork("part", name, alternatives[name], *flags))
    for name, other in alternatives.items():
        code = choice.doubted[name].code if name in choice.doubted else None
        if code == "leaks" and _decides(given, other):
            flags = f"--exclude {quote(name)}", f"--background {quote(name)}"
            forks.append(Fork("leaks", name, other, *flags))
        elif code == "thin" and _decides(given, other):
            flags = _adjust(choice.held), _adjust([*choice.held, name])
            forks.append(Fork("thin", name, other, *flags))
    unit, independent = given.estimate.unit or overall.unit, with_units(set())
    is_open = not (design.units.named or choice.to_drop)
    if unit and is_open and with_units({ROWS}).verdict != given.verdict:
        keys = [key.name for key in design.units.keys]
        lost = (
            "" if design.chosen or {*keys}.isdisjoint(choice.held) else f" {_adjust(choice.held)}"
        )
        named = f"--keys {quote(','.join(dict.fromkeys([*keys, unit])))}"
        forks.append(Fork("unit", unit, independent, named, f"--keys none{lost}"))
    return Weighed(overall, given, independent, alternatives, forks)


def _decides(given: Judged, other: Judged) -> bool:
    one, two = given.estimate, other.estimate
    moved = abs(one.diff - two.diff) > max(one.reach, two.reach)
    return moved and _said(given) != _said(other)


def _said(judged: Judged) -> tuple[str, bool]:
    """A gap that stands out with nothing held is one that remains."""
    verdict = "remains" if judged.verdict == "stands_out" else judged.verdict
    return verdict, judged.estimate.is_clear and judged.estimate.diff > 0


def _adjust(names: list[str]) -> str:
    return f"--adjust {quote(','.join(names) or 'none')}"
