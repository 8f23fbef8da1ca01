"""What the first screen, the report and the notebook say around the stories."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._engine.shell import quote
from .._store.records import Doubt, Gap, Run, Setting, Story
from . import wording
from .wording import value

if TYPE_CHECKING:  # it imports DuckDB, which `--help` does without
    from .._store.whole_table import WholeTable

_MOST_GAPS = 5
_MOST_EVIDENCE = 2
_MOST_ORDERS = 2
_MANY_WEAK = 50_000  # so many groups take a second or more


def leaks(found: "WholeTable") -> str:
    """The columns that probably follow from the outcome, with the evidence and the cure."""
    if not (doubts := sorted(found.doubts(), key=lambda doubt: -(doubt.outcome_share or 0))):
        return ""
    # A column that is doubted only as a separator may lead a story, and the line would then puzzle.
    told = {story.attribute for story in found.stories() if story.stands_out and not story.context}
    doubts = [d for d in doubts if d.caveat == "leaks" and not (d.by_name and d.attribute in told)]
    firsts = {doubt.attribute: doubt for doubt in reversed(doubts)}
    leaking = [doubt for doubt in doubts if firsts.get(doubt.attribute) is doubt]
    if not leaking:
        return ""
    names = [doubt.attribute for doubt in leaking]
    evidence = [_evidence(doubt, found.setting) for doubt in leaking[:_MOST_EVIDENCE]]
    opening = f"{names[0]} probably follows from the outcome, so no story is split by it"
    if len(names) > 1:
        opening = (
            f"{len(names)} columns probably follow from the outcome, so no story is split by them"
        )
    flag = f"--background {quote(','.join(names))}"
    if all(doubt.by_name for doubt in leaking):
        goes, them = ("goes", "it") if len(names) == 1 else ("go", "them")
        return (
            f"{wording.some(names, 3)} {goes} with the outcome in name and in value, so no story "
            f"is split by {them}. To allow that, add {flag}"
        )
    return f"{opening}: {'; '.join(evidence)}. If that is wrong, add {flag}"


def _evidence(doubt: Doubt, setting: Setting) -> str:
    outcome = setting.outcomes[doubt.label]
    if doubt.rate is not None and doubt.rate_elsewhere is not None:
        gap = doubt.rate - doubt.rate_elsewhere
        there, elsewhere = (outcome.level(rate, gap) for rate in (doubt.rate, doubt.rate_elsewhere))
        subject = outcome.subject if len(setting.labels) > 1 else "the rate"
        return (
            f"{subject} is {there} where {doubt.attribute} = {value(doubt.value)}, and "
            f"{elsewhere} elsewhere"
        )
    alike = "is named like it and" if doubt.by_name else "alone"
    share = wording.share(doubt.outcome_share or 0)
    return f"{doubt.attribute} {alike} accounts for {share} of its variance"


def no_story(run: Run, stories: Sequence[Story]) -> str:
    """`stories` are the leading ones, none of which stands out."""
    if stories and stories[0].caveat:
        return f"{wording.verdict(run)} What comes closest has a flaw:"
    if stories:
        return (
            f"{wording.verdict(run)} This holds exactly in these records, but might not in others:"
        )
    return wording.verdict(run)


def count(run: Run, stories: Sequence[Story]) -> str:
    """After the leading stories, which stand out if there are any."""
    others = (run.strong_stories or 0) - len(stories)
    text = wording.verdict(run)
    if others > 0:
        text += f" The stories table has the other{f' {others:,}' if others > 1 else ''}."
    if any(story.verdict == "vanishes" for story in stories):
        text += " A gap fades (in the tables, vanishes) if under half of it is left."
    return text


def keeping_less(run: Run) -> str:
    """It goes by the groups and not by the clock, so that a table always gets the same screen."""
    if run.weak < max(_MANY_WEAK, 0.99 * run.paradox_groups):
        return ""
    return "--min-evidence suggestive skips the weak ones, and is much faster."


def largest_gaps(found: "WholeTable") -> list[Gap]:
    """Stands in for the whole table's stories. The clearest gap of each attribute comes first."""
    if not found.has("gaps") or any(s.stands_out and not s.context for s in found.stories()):
        return []
    doubted = {(doubt.label, doubt.attribute) for doubt in found.doubts()}
    codes = {a for a, order in (found.setting.suggested_orders or {}).items() if order == "none"}
    firsts: dict[str, Gap] = {}
    for gap in sorted(found.gaps(), key=lambda gap: -abs(gap.z_overall)):
        is_of_codes = gap.value_1 is None and gap.attribute in codes
        if gap.overall_diff and not is_of_codes and (gap.label, gap.attribute) not in doubted:
            firsts.setdefault(gap.attribute, gap)
    return list(firsts.values())[:_MOST_GAPS]


def about_gaps(gaps: Sequence[Gap], setting: Setting) -> str:
    units = {setting.outcomes[gap.label].gap_suffix for gap in gaps}
    unit = f", in{min(units)}" if len(units) == 1 and min(units) else ""
    held = f"with the other columns held{wording.but_keys(setting.keys_apart)}"
    return f"The clearest gaps{unit}, and what is left of each {held}:"


def gap_rows(found: "WholeTable", gaps: Sequence[Gap]) -> list[list[str]]:
    """With a row of headings."""
    setting, rows = found.setting, [["", "overall", "left", ""]]
    for gap in gaps:
        outcome, scale = setting.outcomes[gap.label], abs(gap.overall_diff)
        what = "each step up"
        if gap.value_1 is not None:
            what = f"{wording.clipped(gap.value_1)} against {wording.clipped(gap.value_2)}"
        of = f" ({gap.label})" if len(setting.labels) > 1 else ""
        left = "-" if gap.joint_diff is None else outcome.signed(gap.joint_diff, scale)
        doubt = "" if _is_clear(found, gap) else "overall gap could be chance"
        rows.append([f"{gap.attribute}: {what}{of}", outcome.signed(gap.overall_diff), left, doubt])
    return rows


def _is_clear(found: "WholeTable", gap: Gap) -> bool:
    """By Bonferroni's bound, since this is the clearest pair of the clearest attributes."""
    setting = found.setting
    values = next(c.categories or 2 for c in found.columns if c.name == gap.attribute)
    pairs = 1 if gap.value_1 is None else min(values, 30) * (min(values, 30) - 1) // 2
    p = math.erfc(abs(gap.z_overall) / math.sqrt(2))
    return p * pairs * len(setting.attributes) * len(setting.labels) < 0.05


def orders(setting: Setting, shown: Sequence[str]) -> str:
    """Offers --order for the columns that are `shown`, if they seem to need it."""
    likely = setting.suggested_orders or {}
    names = [name for name in dict.fromkeys(shown) if name in likely][:_MOST_ORDERS]
    flags = [f"--order {quote(f'{name}={likely[name]}')}" for name in names]
    if not names:
        return ""
    if len(" ".join(flags)) > 90:
        names, flags = names[:1], flags[:1]
    ifs = [f"{n} {'holds codes' if likely[n] == 'none' else 'has an order'}" for n in names]
    return f"If {' and '.join(ifs)}, add {' '.join(flags)}"
