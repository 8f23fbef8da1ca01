"""A story as a check sees it: one comparison, its two figures, and how clearly they disagree."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

Context = tuple[tuple[str, str | None], ...]


@dataclass(frozen=True)
class Topic:
    label: str
    attribute: str
    separator: tuple[str, ...]
    context: Context  # sorted, and empty for the whole table
    sides: tuple[str, ...]  # none for a trend

    @property
    def key(self) -> "Topic":
        """The same, whichever side is higher."""
        return replace(self, sides=tuple(sorted(self.sides)))

    @property
    def comparison(self) -> object:
        """Stories that share this are told, and counted, as one."""
        return self.label, self.attribute, self.context

    @property
    def columns(self) -> set[str]:
        return {self.attribute, *self.separator, *dict(self.context)}

    def overlaps(self, other: "Topic") -> bool:
        """Whether one record can be in both subgroups."""
        theirs = dict(other.context)
        return all(theirs.get(name, value) == value for name, value in self.context)


class Figure(NamedTuple):
    diff: float
    se: float

    def differs(self, earlier: "Figure", z: float) -> bool:
        """Beyond chance, as if the two nights shared no records."""
        return abs(self.diff - earlier.diff) > z * math.hypot(self.se, earlier.se)

    def has_moved(self, earlier: "Figure", z: float) -> bool:
        return self.differs(earlier, z) and abs(self.diff - earlier.diff) > abs(earlier.diff) / 2


@dataclass(frozen=True)
class Story:
    topic: Topic
    overall: Figure
    adjusted: Figure
    clarity: float  # a z-score. sql/check/macros.sql defines it
    caveat: str | None = None
    absent: Context = ()  # each a subgroup that did not share this story of the whole table
    # The rest is not in the baseline.
    story_id: str | None = None
    evidence: str | None = None
    group_id: str | None = None
    told: str | None = None  # its sentences, if it is a row of the table `stories`

    def facing(self, topic: Topic) -> "Story":
        """With the sides in that topic's order, if they are the same two."""
        if len(topic.sides) < 2 or self.topic.sides != topic.sides[::-1]:
            return self
        return replace(
            self,
            topic=replace(self.topic, sides=topic.sides),
            overall=Figure(-self.overall.diff, self.overall.se),
            adjusted=Figure(-self.adjusted.diff, self.adjusted.se),
        )

    def opposes(self, other: "Story") -> bool:
        """Whether the split moves the gap between the same sides the other way."""
        mine = self.facing(other.topic)
        return mine.topic.sides == other.topic.sides and mine.shift * other.shift < 0

    def differs(self, earlier: "Story", z: float) -> bool:
        return self.overall.differs(earlier.overall, z) or self.adjusted.differs(
            earlier.adjusted, z
        )

    @property
    def shift(self) -> float:
        return self.overall.diff - self.adjusted.diff

    @property
    def reversal(self) -> float:
        """The z of the less clear figure, which is negative unless their signs are opposite."""
        figures = (self.overall, self.adjusted)
        least = min(abs(one.diff) / one.se if one.se else 0 for one in figures)
        return least if self.overall.diff * self.adjusted.diff < 0 else -least

    @property
    def size(self) -> Figure:
        """The larger figure, without its sign."""
        return max(Figure(abs(one.diff), one.se) for one in (self.overall, self.adjusted))


@dataclass(frozen=True)
class Seen:
    """What one night's analysis shows."""

    strong: list[Story]  # those that count as stories
    near: list[Story]  # those that nearly do
    measured: dict[Topic, Story]  # by key: all those, and each known one that can be measured
    twins: dict[str, str]  # the attribute that stands for each twin

    def family(self, topic: Topic) -> tuple[str, ...]:
        """Stories of one family differ only in their subgroups and their sides."""
        names = (topic.attribute, *topic.separator)
        return topic.label, *(self.twins.get(name, name) for name in names)

    def of(self, known: Story) -> Story | None:
        found = self.measured.get(known.topic.key)
        return found and found.facing(known.topic)
