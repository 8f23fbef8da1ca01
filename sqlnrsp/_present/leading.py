"""Chooses the stories that the first screen, the report and the notebook lead with."""

import math
from collections.abc import Iterable, Sequence

from .._store.records import Claim, Setting, Story

MOST = 5
FEW_ATTRIBUTES = 3  # on a wider table, what does not stand out from chance is not worth reading
_SLIGHT = 0.1  # of the outcome's standard deviation, and of its mean
_MOST_SLIGHT = 2
# A screen has room for so many lines of so many characters, for each story that it may hold.
_LINES_EACH, _WIDTH = 2.8, 92


def choose(stories: Sequence[Story], setting: Setting, most: int = MOST) -> list[Story]:
    """Those of the whole table come first, and nothing that the search finds displaces them."""
    stories = [story for story in stories if not is_of_names(story, setting)]
    sound = [story for story in stories if story.stands_out]
    table = of_whole_table(sound, setting, most)
    told = {story.attribute for story in table}
    inside = [story for story in sound if story.context and not is_minor(story, setting)]
    if table:
        return [*table, *[story for story in inside if story.attribute not in told][:1]][:most]
    if sound:
        return _fitting(inside or sound, min(most, _MOST_SLIGHT), most)
    if len(setting.attributes) > FEW_ATTRIBUTES:
        return []
    return list(stories[: min(most, 1)])


def of_whole_table(stories: Sequence[Story], setting: Setting, most: int = MOST) -> list[Story]:
    """One place is kept for a story from inside a subgroup."""
    sound = [s for s in stories if s.stands_out and not s.context and not is_minor(s, setting)]
    return _fitting(sound, max(most - 1, min(most, 1)), most)


def follows(stories: Sequence[Story], place: int) -> bool:
    """Whether a leading story takes just a line, as the one before it has the same separator."""
    return place > 0 and _thread(stories[place]) == _thread(stories[place - 1])


def _fitting(stories: Iterable[Story], count: int, most: int) -> list[Story]:
    """One for each attribute, with those that share a separator together."""
    threads: dict[object, list[Story]] = {}
    told: set[str] = set()
    room = _LINES_EACH * max(most, MOST)
    for story in stories:
        lines = 1 if _thread(story) in threads else 2 + math.ceil(len(story.story or "") / _WIDTH)
        if len(told) < count and story.attribute not in told and (lines <= room or not told):
            threads.setdefault(_thread(story), []).append(story)
            told.add(story.attribute)
            room -= lines
    return [story for thread in threads.values() for story in sorted(thread, key=_hard_to_follow)]


def _hard_to_follow(story: Story) -> bool:
    """The first of a thread is told in full, and a trend that merely fades makes a poor example."""
    return story.is_trend and story.verdict != "reverses"


def _thread(story: Story) -> object:
    return story.story_id if story.context else (story.label, story.separator)


def is_of_names(claim: Claim, setting: Setting) -> bool:
    """A trend in the numbers of a key means nothing."""
    return claim.is_trend and claim.attribute in (setting.keys or ())


def holds_codes(name: str, setting: Setting) -> bool:
    return name in (setting.keys or ()) or (setting.suggested_orders or {}).get(name) == "none"


def is_minor(story: Claim, setting: Setting) -> bool:
    """It hardly moves the gap, or is a trend in what may well be codes."""
    if story.is_trend and holds_codes(story.attribute, setting):
        return True
    if not (setting.label_means and setting.label_deviations):
        return False
    label = setting.labels.index(story.label)
    size = abs(setting.label_means[label])
    if setting.outcomes[story.label].yes_no:
        size = min(size, 1 - size)
    moved = abs(story.overall_diff - story.adjusted_diff)
    return moved < _SLIGHT * min(size, setting.label_deviations[label])
