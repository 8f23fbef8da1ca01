"""Stories in words, and the choice of those that lead."""

from collections import Counter
from collections.abc import Sequence

from .._engine.shell import quote
from .._outcomes import Outcome
from .._store.figures import Breakdown
from .._store.records import Claim, Story
from . import wording
from .reasons import reason
from .wording import value

MOST_LEADING = 5
_MOST_DOUBTFUL = 1
_MOST_OF_THE_OUTCOME = 0.5
_VERBS = {"reverses": "reverses", "vanishes": "fades", "appears": "appears only", "holds": "shifts"}


def leading(stories: Sequence[Story], most: int = MOST_LEADING) -> list[Story]:
    """One for each attribute. Weak ones only if none is strong; a caveat only if all have one."""
    chosen = [story for story in stories if story.stands_out]
    if not chosen:
        chosen = [story for story in stories if not story.caveat] or list(stories)
        most = min(most, _MOST_DOUBTFUL)
    firsts: dict[str, Story] = {}
    for story in chosen:
        firsts.setdefault(story.attribute, story)
    return list(firsts.values())[:most]


def headline(story: Story) -> str:
    what = "trend" if story.is_trend else "gap"
    verb = _VERBS.get(story.verdict) or ("reverses" if _opposed(story) else "shifts")
    if _opposed(story):
        # Only one claim is strong, though the estimates themselves have opposite signs.
        if story.verdict == "vanishes" and _is_clear(story):
            verb = "fades or reverses"
        if story.verdict == "appears" and 2 * abs(story.overall_diff) > abs(story.adjusted_diff):
            verb = "appears or reverses"
    place = f", where {wording.population(story.context)}" if story.context else ""
    doubt = "" if story.evidence == "strong" else " (possibly chance)"
    return f"{story.attribute}: the {what} {verb} when split by {story.separator}{place}{doubt}"


def tell(story: Story, figures: Breakdown, outcome: Outcome) -> str:
    sentences = [
        overall(story, figures, outcome),
        adjusted(story, outcome),
        reason(story, figures, outcome),
        *doubts(story),
    ]
    return " ".join(sentences)


def overall(claim: Claim, figures: Breakdown, outcome: Outcome) -> str:
    context = claim.context if isinstance(claim, Story) else None
    opening = f"Where {wording.population(context)}" if context else "Overall"
    first, last = figures.overall[0].rate, figures.overall[-1].rate
    levels = [
        outcome.level(rate, max(abs(first - last), abs(claim.adjusted_diff) / 10))
        for rate in (first, last)
    ]
    one, other = value(figures.values[0]), value(figures.values[-1])
    size = outcome.gap(claim.overall_diff, claim.adjusted_diff)
    only = "only " if 2 * abs(claim.overall_diff) < abs(claim.adjusted_diff) else ""
    if claim.is_trend:
        course = _slope(claim.overall_diff, size, only)
        if (last - first) * claim.overall_diff <= 0:
            course = "has no steady trend"
        return (
            f"{opening}, {outcome.subject} {course} over {len(figures.values)} levels of "
            f"{claim.attribute} ({levels[0]} at the lowest, {levels[1]} at the highest)."
        )
    higher, than = f"{only}{size} higher", "than"
    if not size:
        higher, than = "about the same" if claim.overall_diff else "the same", "as"
    return (
        f"{opening}, {outcome.subject} is {higher} for {claim.attribute} = {one} ({levels[0]}) "
        f"{than} for {other} ({levels[1]})."
    )


def adjusted(claim: Claim, outcome: Outcome) -> str:
    gap = claim.adjusted_diff
    size = outcome.gap(gap, claim.overall_diff)
    only = "only " if claim.verdict == "vanishes" and not _opposed(claim) else ""
    if claim.is_trend:
        change = _slope(gap, size, only)
    elif size:
        change = f"is {only}{size} {'higher' if gap > 0 else 'lower'}"
    else:
        change = "is about the same" if gap else "is the same"
    if size and claim.evidence == "strong" and not _is_clear(claim):
        change += ", which could be no difference at all"
    return f"Comparing like with like on {claim.separator}, it {change}."


def doubts(claim: Claim) -> list[str]:
    found = []
    if claim.caveat == "restates":
        found.append(
            f"Caution: {claim.attribute} or {claim.separator} restates the outcome, "
            "so this is likely an artefact."
        )
    elif claim.caveat == "thin":
        found.append(
            f"Caution: few records that differ in {claim.attribute} have the same "
            f"{claim.separator}, so the like-for-like figure speaks for few of them."
        )
    if claim.evidence != "strong":
        found.append("With this few records, or this many comparisons, it could be chance.")
    return found


def which_to_believe(claim: Claim) -> str:
    return (
        f"Believe the like-for-like figure if {claim.separator} is a background difference that "
        f"bears on the outcome. Believe the overall one if {claim.separator} follows from "
        f"{claim.attribute}, or from the outcome."
    )


def common_separators(stories: Sequence[Story]) -> list[str]:
    """One note, if a separator is behind several of these, or most of the outcome."""
    facts = {}
    for separator, times in Counter(story.separator for story in stories).items():
        numbers = [i for i, story in enumerate(stories, 1) if story.separator == separator]
        share = max(stories[i - 1].outcome_share or 0 for i in numbers)
        which = (
            "all of these" if times == len(stories) > 2 else f"stories {wording.series(numbers)}"
        )
        own = [f"lies behind {which}"] if times > 1 else []
        if share > _MOST_OF_THE_OUTCOME:
            own.append(f"alone accounts for {wording.share(share)} of the outcome's variance")
        if own:
            facts[separator] = f"{separator} {', and '.join(own)}"
    doubt = "they follow" if len(facts) > 1 else "it follows"
    cure = f"If {doubt} from the outcome, run again with --exclude {quote(','.join(facts))}"
    return [f"{'; '.join(facts.values())}. {cure}"] if facts else []


def _opposed(claim: Claim) -> bool:
    return claim.overall_diff * claim.adjusted_diff < 0


def _is_clear(claim: Claim) -> bool:
    """Whether the adjusted difference's interval leaves 0 out."""
    low, high = claim.interval or (0, 0)
    return low * high > 0


def _slope(gap: float, size: str | None, only: str) -> str:
    return f"{'rises' if gap > 0 else 'falls'} by {only}{size} a level" if size else "is flat"
