"""Sets tonight's stories against the baseline's. docs/check.md gives these rules in words."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from .stories import Seen, Story

# The chance, in one night of an unchanged table, that some figure seems to have moved, and that
# some borderline story seems to have grown.
_FALSE_MOVE, _FALSE_GROWTH = 0.002, 0.01
_GONE = 2.58  # a z-score. It fails no check, so it need not pay for the number of stories
_HOLDS = 3.0  # the clarity at which a story holds, whatever its q-value
# By so much, a story may be clearer than a known one and still be that one again: in a subgroup
# that shares its records, and between two other values.
_OTHER_SUBGROUP, _OTHER_SIDES = 2.0, 3.0
_ABSENT, _ARRIVED = 1.0, 4.5  # the z of a subgroup's reversal, in the baseline and tonight
_NEAR_SUBGROUP = -1.0  # one that is less far behind could pass the first of those by chance


@dataclass(frozen=True)
class Verdict:
    kind: str | None  # new, changed or gone
    was: Story | None
    now: Story | None
    how: str = ""  # for changed: turned, overall, adjusted or both. For new: grown


class Judge:
    def __init__(self, seen: Seen, known: Sequence[Story], borderline: Sequence[Story]) -> None:
        self._seen = seen
        self._moved = _z(_FALSE_MOVE / (4 * max(1, len(known) + len(borderline))))
        self._growth = math.sqrt(2) * _z(_FALSE_GROWTH / max(1, len(borderline)))
        self.verdicts = [self._follow(story) for story in known]
        self._known = [one.was for one in self.verdicts if one.was and one.kind != "gone"]
        self._borderline = [story for story in borderline if not self._is_gone(story)]
        self.on_the_edge: list[Story] = []
        """Strong tonight, and let pass as the baseline has them as borderline."""
        self._find_new()

    def next_baseline(self, near: Iterable[Story]) -> tuple[list[Story], list[Story]]:
        """The stories and the borderline ones. `near` has the subgroups that nearly are stories."""
        stories = _Families(self._seen, map(self._refreshed, self._known))
        # A story that is added can take away what another vouched for.
        while sum(self._add_if_untold(story, stories) for story in self._ranked()):
            pass
        listed = {story.topic.key for story in stories}
        edge = _Families(self._seen, [])
        kept = {story.topic.key: self._refreshed(story) for story in self._borderline}
        rest = sorted((*self._seen.strong, *near), key=_clearest_first)
        for story in (*kept.values(), *self._seen.near, *rest):
            others = [*stories.of(story), *edge.of(story)]
            is_told = story.topic.key not in kept and any(
                story.topic.context and self._vouches(one, story, stories, _NEAR_SUBGROUP)
                for one in others
                if one.caveat in (None, "leaks")
            )
            if story.topic.key not in listed and not is_told:
                listed.add(story.topic.key)
                edge.add(story)
        return list(stories), list(edge)

    def _follow(self, was: Story) -> Verdict:
        now = self._seen.of(was)
        if now is None or self._is_gone(was):
            return Verdict("gone", was, now)
        how = self._change(was, now) if self._holds(was, now) else ""
        return Verdict("changed" if how else None, was, now, how)

    def _holds(self, was: Story, now: Story) -> bool:
        # A gap that has grown is no good news, though the split may explain it less clearly.
        grown = now.size.diff > was.size.diff and now.size.differs(was.size, self._moved)
        return now.evidence == "strong" or now.clarity >= _HOLDS or (now.clarity > 0 and grown)

    def _is_gone(self, was: Story) -> bool:
        now = self._seen.of(was)
        return now is None or (not self._holds(was, now) and now.differs(was, _GONE))

    def _change(self, was: Story, now: Story) -> str:
        if now.opposes(was):
            return "turned"
        overall = now.overall.has_moved(was.overall, self._moved)
        adjusted = now.adjusted.has_moved(was.adjusted, self._moved)
        return ("", "overall", "adjusted", "both")[overall + 2 * adjusted]

    def _find_new(self) -> None:
        known, edge = _Families(self._seen, self._known), _Families(self._seen, self._borderline)
        told = _Families(self._seen, [])
        for story in self._ranked():
            has_spread = _has_spread(story, known.of(story))
            if not has_spread and any(self._vouches(one, story, known) for one in known.of(story)):
                continue
            if not has_spread and any(self._excuses(one, story, known) for one in edge.of(story)):
                self.on_the_edge.append(story)
            elif self._add_if_untold(story, told):
                was = next(
                    (one for one in edge.of(story) if one.topic.key == story.topic.key), None
                )
                now = story.facing(was.topic) if was else story
                self.verdicts.append(Verdict("new", was, now, "grown" if was else ""))

    def _ranked(self) -> list[Story]:
        """The clearest first, except that the whole table's keep their order among themselves."""
        best: dict[tuple[str, ...], float] = defaultdict(lambda: -math.inf)
        for story in (one for one in self._seen.strong if not one.topic.context):
            family = self._seen.family(story.topic)
            best[family] = max(best[family], story.clarity)
        return sorted(
            self._seen.strong,
            key=lambda s: -(s.clarity if s.topic.context else best[self._seen.family(s.topic)]),
        )

    def _add_if_untold(self, story: Story, stories: "_Families") -> bool:
        """A story of the whole table is told even if it is the echo of a subgroup's."""
        others = [one for one in stories.of(story) if story.topic.context or not one.topic.context]
        if any(self._vouches(one, story, stories) for one in others):
            return False
        stories.add(story)
        return True

    def _vouches(
        self, known: Story, story: Story, stories: "_Families", slack: float | None = None
    ) -> bool:
        """Whether this is the known story again, as it shows in other records or other values."""
        if known.topic.key == story.topic.key:
            return True
        if slack is None:
            slack = _OTHER_SIDES if known.topic.context == story.topic.context else _OTHER_SUBGROUP
        now = self._seen.of(known) or known
        is_no_clearer = story.clarity <= max(known.clarity, now.clarity) + slack
        return is_no_clearer and _can_echo(now, known.clarity, story, stories)

    def _excuses(self, edge: Story, story: Story, stories: "_Families") -> bool:
        """Whether a borderline story is strong tonight by no more than luck."""
        if edge.topic.key == story.topic.key:
            has_changed = self._change(edge, story.facing(edge.topic))
            return not has_changed and story.clarity <= edge.clarity + self._growth
        slack = self._growth if edge.topic.context == story.topic.context else _OTHER_SUBGROUP
        is_sound = edge.caveat in (None, "leaks")
        is_no_clearer = story.clarity <= edge.clarity + slack
        return is_sound and is_no_clearer and _can_echo(edge, edge.clarity, story, stories)

    def _refreshed(self, was: Story) -> Story:
        """Figures that differ only by chance stay, so that a diff shows what has changed."""
        now = self._seen.of(was)
        if now is None or now.clarity <= 0:
            return was
        is_sharper = now.adjusted.se < 0.75 * was.adjusted.se
        is_stale = is_sharper or now.differs(was, _GONE) or now.opposes(was)
        return now if is_stale or now.caveat != was.caveat else was


class _Families:
    """Stories, found by their family."""

    def __init__(self, seen: Seen, stories: Iterable[Story]) -> None:
        self._seen = seen
        self._members: dict[tuple[str, ...], list[Story]] = defaultdict(list)
        for story in stories:
            self.add(story)

    def add(self, story: Story) -> None:
        self.of(story).append(story)

    def of(self, story: Story) -> list[Story]:
        return self._members[self._seen.family(story.topic)]

    def __iter__(self) -> Iterator[Story]:
        return (story for members in self._members.values() for story in members)


def is_absent(whole: Story, part: Story) -> bool:
    """Whether a subgroup is an exception to the whole table's story."""
    is_apart = whole.reversal > _ABSENT or part.shift * whole.shift < whole.shift**2 / 2
    return is_apart and part.reversal < _ABSENT


def _has_spread(story: Story, known: list[Story]) -> bool:
    """Whether it is a reversal in a subgroup that was an exception."""
    context, sides = story.topic.context, story.topic.key.sides
    if len(context) != 1 or any(one.topic.key == story.topic.key for one in known):
        return False
    was_absent = any(context[0] in one.absent and one.topic.key.sides == sides for one in known)
    return was_absent and story.reversal >= _ARRIVED


def _can_echo(source: Story, clarity: float, story: Story, stories: _Families) -> bool:
    """A story shows again in any subgroup that shares its records, and points the same way there.

    But if the north's story shows in the whole table, that does not speak for the south.
    """
    if story.opposes(source) or not source.topic.overlaps(story.topic):
        return False
    return not any(
        other.clarity > clarity
        and other.topic.overlaps(source.topic)
        and not other.topic.overlaps(story.topic)
        for other in stories.of(story)
    )


def _clearest_first(story: Story) -> float:
    return -story.clarity


def _z(chance: float) -> float:
    return -NormalDist().inv_cdf(chance)
