"""Each reading's interval and verdict, and which choices decide between them."""

from dataclasses import dataclass

from .._model.errors import Scored, estimate
from .._model.verdicts import Estimate, judge, moved
from . import forks
from .choosing import Choice, turn, turned
from .figures import ROWS, Fork, Judged
from .scoring import Scorer
from .sums import Summed


@dataclass(frozen=True)
class Weighed:
    overall: Estimate
    main: Judged
    independent: Judged
    alternatives: dict[str, Judged]
    forks: list[Fork]  # the likeliest to matter first


def weigh(summed: Summed, choice: Choice, scorer: Scorer) -> Weighed:
    design, others = summed.design, turned(summed, choice)
    plain, main, *rest = scorer.of_fits([choice.plain, choice.fit], list(others.values()))
    scores = dict(zip(others, rest, strict=True))
    parts = forks.likely_parts(design, choice, plain.noise, main.noise)
    if more := turn(summed, choice, [name for name in parts if name not in scores]):
        scores |= zip(more, scorer.of_fits([], list(more.values())), strict=True)
        others |= more

    def judged(overall: Scored, adjusted: Scored, holds_some: bool) -> Judged:
        after = estimate(adjusted)
        return Judged(after, judge(estimate(overall), after, holds_some), holds_some)

    def with_units(*names: str) -> Judged:
        return judged(plain.only(names), main.only(names), bool(choice.fit.held))

    overall, given = estimate(plain), judged(plain, main, bool(choice.fit.held))
    alternatives = {name: judged(plain, scores[name], bool(others[name].held)) for name in scores}
    without = {name: scores[name].noise for name in parts if name in scores}
    deciding = [name for name, other in alternatives.items() if _decides(given, other)]
    found = [*forks.of_parts(plain.noise, main.noise, without), *forks.of_doubts(choice, deciding)]
    unit, is_open = given.estimate.unit or overall.unit, not (design.units.named or choice.to_drop)
    if unit and is_open and with_units(ROWS).verdict != given.verdict:
        found.append(forks.of_unit(design, choice, unit))
    return Weighed(overall, given, with_units(), alternatives, found)


def _decides(given: Judged, other: Judged) -> bool:
    return moved(given.estimate, other.estimate) and _said(given) != _said(other)


def _said(judged: Judged) -> tuple[str, bool]:
    """A gap that stands out with nothing held is one that remains."""
    verdict = "remains" if judged.verdict == "stands_out" else judged.verdict
    return verdict, judged.estimate.is_clear and judged.estimate.diff > 0
