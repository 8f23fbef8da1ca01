"""A comparison's like-for-like gap and verdict in words, with both readings where it depends."""

from .._compare.figures import Figures, Fork, Judged
from .._model.limits import HALF, UNCHANGED
from . import wording

_VERDICTS = {
    "stands_out": "The {what} stands out from chance.",
    "chance": "The {what} could be chance.",
    "both_chance": "Both figures could be chance, so these records do not show a {what}.",
    "appears": "The {what} stands out from chance only once the other columns are held.",
    "vanishes": "The held columns account for most or all of the {what}; the rest could be chance.",
    "uncertain": "It is now too uncertain to tell from chance, or from the overall {what}.",
    "much_left": "Much of the {what} is left, but it is now too uncertain to tell from chance.",
    "reverses": "The {what} reverses, by more than chance would give.",
    "shrinks": "The {what} shrinks, but {left} of it remains and stands out from chance.",
    "grows": "The {what} grows: the other columns were hiding part of it.",
    "remains": "The {what} remains, and stands out from chance.",
    "unchanged": "The {what} remains: the held columns account for little of it.",
    "exact": "The fit leaves nothing unexplained, so there is no measure of chance.",
}
# By kind: why it depends, how the given reading and the other one open, and the question.
_FORKS = {
    "leaks": (
        "The answer depends on {column}, which predicts the outcome so well that it may follow "
        "from it.",
        "Without {column}",
        "With {column} held",
        "Is {column} settled before the outcome? If so, add {other_flag}; if not, add {flag}",
    ),
    "thin": (
        "The answer depends on {column}, which leaves few records that differ only in {attribute}.",
        "Without {column}",
        "With {column} held",
        "Does {column} bear on the outcome, other than through {attribute}? If so, add "
        "{other_flag}; if not, add {flag}",
    ),
    "part": (
        "The answer depends on {column}: with it, the held columns reproduce the outcome.",
        "With {column} held",
        "Without {column}",
        "Is {column} part of the outcome, or measured with it? If so, add {other_flag}; if not, "
        "add {flag}",
    ),
    "unit": (
        "The answer depends on {column}, since records that share a value of it are alike.",
        "Counting each {column} as one draw",
        "Counting each record as one",
        "Should the answer hold for other values of {column} too, as it must for a sample of them? "
        "If so, add {flag}; if these are all that matter, add {other_flag}",
    ),
}


class Readings:
    def __init__(self, found: Figures, scale: float) -> None:
        """`scale` is the gap that the figures need the digits for."""
        self._found, self._scale, self._is_trend = found, scale, found.value_1 is None

    def paragraphs(self) -> list[str]:
        found, given = self._found, self._found._given
        if not found._forks:
            if not found.held:
                return [f"No other column was held{self._interval(given)}. {self._verdict(given)}"]
            return [self._reading("Like for like", given)]
        fork, *more = found._forks
        words = (t.format(attribute=found.attribute, **fork._asdict()) for t in _FORKS[fork.kind])
        why, one, other, question = words
        both = [self._reading(one, given), self._reading(other, fork.other)]
        also = [self._also(one) for one in more[:2]]
        return [why, *(reversed(both) if fork.kind == "part" else both), *also, question]

    def resting(self) -> str:
        """Names a held column without which the verdict would be another."""
        found = self._found
        told = {fork.column for fork in found._forks}
        for name, other in found._turned.items():
            is_new = name in found.held and name not in told and len(found.held) > 1
            one, two = found._given.estimate, other.estimate
            differs = abs(one.diff - two.diff) > max(one.reach, two.reach)
            if is_new and differs and other.verdict != found.likely_verdict:
                return f"The answer rests on {name}: without it, {self._figure(other)}."
        return ""

    def change(self, gap: float, scale: float) -> str:
        step = "at each step" if self._is_trend else None
        return wording.change(self._found._outcome, gap, scale, step)

    def _finer(self, judged: Judged) -> float:
        """A narrow interval needs more digits than a large overall gap would give it."""
        reach = self._found._outcome.grid.difference(judged.estimate.reach)
        return min(self._scale, 30 * reach or self._scale)

    def _also(self, fork: Fork) -> str:
        opening = _FORKS[fork.kind][2].format(column=fork.column)
        return f"It depends on {fork.column} too. {opening}, {self._figure(fork.other)}."

    def _reading(self, opening: str, judged: Judged) -> str:
        return f"{opening}, {self._figure(judged)}. {self._verdict(judged)}"

    def _figure(self, judged: Judged) -> str:
        outcome = self._found._outcome
        change = self.change(outcome.grid.difference(judged.estimate.diff), self._finer(judged))
        return f"{outcome.subject if self._is_trend else 'it'} {change}{self._interval(judged)}"

    def _interval(self, judged: Judged) -> str:
        outcome, (diff, _, reach, *_) = self._found._outcome, judged.estimate
        ends = [outcome.grid.difference(end) for end in (diff - reach, diff + reach)]
        low, high = (outcome.signed(end, self._finer(judged)) for end in ends)
        return f" (95% interval: {low} to {high})" if reach else ""

    def _verdict(self, judged: Judged) -> str:
        found, code = self._found, str(judged.verdict)
        diff = found._outcome.grid.difference(judged.estimate.diff)
        left = diff / found.overall_diff if found.overall_diff else 0
        if code == "chance" and judged.holds_some:
            code = "both_chance"
        elif code == "remains" and abs(left - 1) <= UNCHANGED:
            code = "unchanged"
        elif code == "uncertain" and left >= HALF:
            code = "much_left"
        what = "trend" if self._is_trend else "gap"
        return _VERDICTS[code].format(what=what, left=wording.share(left))
