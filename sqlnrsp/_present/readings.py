"""A comparison's like-for-like gap and verdict in words, with both readings where it depends."""

from .._compare.figures import Figures, Fork, Judged
from .._model.limits import HALF, UNCHANGED
from .._model.verdicts import moved
from . import answers, wording

_VERDICTS = {
    "stands_out": "The {what} stands out from chance.",
    "chance": "The {what} could be chance.",
    "both_chance": "Both figures could be chance, so these records do not show a {what}.",
    "chance_on_average": "On average over all records, the {what} could be chance.",
    "appears": "The {what} stands out from chance only once the other columns are held.",
    "vanishes": "The held columns account for most or all of the {what}; the rest could be chance.",
    "vanishes_on_average": "On average, the held columns account for most or all of the {what}.",
    "uncertain": "It is now too uncertain to tell from chance, or from the overall {what}.",
    "much_left": "Much of the {what} is left, but it is now too uncertain to tell from chance.",
    "reverses": "The {what} reverses, by more than chance would give.",
    "shrinks": "The {what} shrinks, but {left} of it remains and stands out from chance.",
    "grows": "The {what} grows: the other columns were hiding part of it.",
    "remains": "The {what} remains, and stands out from chance.",
    "unchanged": "The {what} remains: the held columns account for little of it.",
    "exact": "The fit leaves nothing unexplained, so there is no measure of chance.",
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
            return [*filter(None, [self._reading("Like for like", given), self._if_hidden()])]
        fork, *more = found._forks
        why, one, other, question = answers.about_fork(found, fork)
        both = [self._reading(one, given), self._reading(other, self._other(fork))]
        also = [self._also(one) for one in more[:2]]
        return [why, *(reversed(both) if fork.kind == "part" else both), *also, question]

    def resting(self) -> str:
        """Names a held column without which the verdict would be another."""
        found = self._found
        told = {fork.column for fork in found._forks}
        for name, other in found._turned.items():
            is_new = name in found.held and name not in told and len(found.held) > 1
            differs = moved(found._given.estimate, other.estimate)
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

    def _if_hidden(self) -> str:
        """A held consequence makes a real gap vanish, and the data cannot tell that it is one."""
        found = self._found
        if found.verdict != "vanishes" or "adjust" in found.options:
            return ""
        first = max(found.shares, key=lambda name: found.shares[name] * found.overall_diff)
        return (
            f"But if {first} follows from {found.attribute}, holding it hides a real "
            f"{found._noun}. --adjust names what to hold."
        )

    def _also(self, fork: Fork) -> str:
        opening = answers.about_fork(self._found, fork)[2]
        return f"It depends on {fork.column} too. {opening}, {self._figure(self._other(fork))}."

    def _other(self, fork: Fork) -> Judged:
        found = self._found
        return found._independent if fork.kind == "unit" else found._turned[fork.column]

    def _reading(self, opening: str, judged: Judged) -> str:
        return f"{opening}, {self._figure(judged)}. {self._verdict(judged)}"

    def _figure(self, judged: Judged) -> str:
        outcome = self._found._outcome
        change = self.change(outcome.grid.difference(judged.estimate.diff), self._finer(judged))
        return f"{outcome.subject if self._is_trend else 'it'} {change}{self._interval(judged)}"

    def _interval(self, judged: Judged) -> str:
        outcome, (diff, _, reach, *_) = self._found._outcome, judged.estimate
        ends = [outcome.grid.difference(end) for end in (diff - reach, diff + reach)]
        scale, nearest = self._finer(judged), min(map(abs, ends))
        if judged.estimate.is_clear and not outcome.gap(nearest, scale):
            scale /= 10  # so that it does not seem to reach 0
        low, high = (outcome.signed(end, scale) for end in ends)
        return f" (95% interval: {low} to {high})" if reach else ""

    def _verdict(self, judged: Judged) -> str:
        found, code = self._found, str(judged.verdict)
        diff = found._outcome.grid.difference(judged.estimate.diff)
        left = diff / found.overall_diff if found.overall_diff else 0
        if code == "chance" and found.exceptions:
            code = "chance_on_average"
        elif code == "chance" and judged.holds_some:
            code = "both_chance"
        elif code == "remains" and abs(left - 1) <= UNCHANGED:
            code = "unchanged"
        elif code == "vanishes" and found.exceptions:
            code = "vanishes_on_average"
        elif code == "uncertain" and left >= HALF:
            code = "much_left"
        return _VERDICTS[code].format(what=found._noun, left=wording.share(left))
