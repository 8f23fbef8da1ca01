"""The sentences that the terminal and the report share. They describe, and never claim a cause."""

import re
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from .._columns.meaning import is_time
from .._outcomes import Outcome
from .._store.records import (
    LONG_FRACTION,
    NUMBERS,
    Group,
    Member,
    Population,
    Run,
    Setting,
    Sides,
    Survival,
)


class _InStratum(Protocol):
    @property
    def stratum(self) -> Population: ...


_Layer = TypeVar("_Layer", bound=_InStratum)


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def records(number: int, per: str | None) -> str:
    """For a ratio they are not the rows, and a reader who knows the table would wonder."""
    return count(number, "record") + (f" (the sum of {per})" if per else "")


def series(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def some(names: Sequence[str], most: int) -> str:
    """A series that is cut short, but never by just one."""
    rest = len(names) - most
    return series(names if rest < 2 else [*names[:most], f"{rest} others"])


def change(outcome: Outcome, gap: float, beside: float, step: str | None, only: str = "") -> str:
    """What the outcome does. A trend has a `step`, and a gap may be nothing `beside` another."""
    size = outcome.gap(gap, beside)
    if step:
        return f"{'rises' if gap > 0 else 'falls'} by {only}{size} {step}" if size else "is flat"
    if size:
        return f"is {only}{size} {'higher' if gap > 0 else 'lower'}"
    return "is about the same" if gap else "is the same"


def but_keys(keys: Sequence[str] | None) -> str:
    """A run's fit with all columns held has no key in it."""
    return f" (but not {some(keys, 2)}, which compare also holds)" if keys else ""


def value(text: str | None) -> str:
    """Ids rest on a bin's full name, so only what is shown is shortened."""
    if text is not None and re.fullmatch(NUMBERS, text):
        return shortened(text)
    return "(missing)" if text is None else text or "(empty)"


def clipped(text: str | None, most: int = 22) -> str:
    """A value for a narrow column."""
    shown = value(text)
    return shown if len(shown) <= most else shown[: most - 1] + "…"


def shortened(text: str) -> str:
    return re.sub(LONG_FRACTION, r"\1…", text)


def population(conditions: Population) -> str:
    return " and ".join(f"{k} = {value(v)}" for k, v in conditions.items()) or "all records"


def ends(attribute: str) -> list[str]:
    """The high and the low values of a trend."""
    high, low = ("a later", "an earlier") if is_time(attribute) else ("high", "low")
    return [f"{high} {attribute}", f"{low} {attribute}"]


def side(group: Group, index: int) -> str:
    return population({group.attribute: group.values[index]})


def figure(outcome: Outcome, rate: float, records: int, gap: float) -> str:
    return f"{outcome.level(rate, gap)}{outcome.among}{records:,}" if records else "no records"


def stratum(row: _InStratum) -> str:
    return ", ".join(map(value, row.stratum.values()))


def difference(outcome: Outcome, row: Sides) -> str:
    return outcome.signed(row.rates[0] - row.rates[1]) if all(row.n) else "not shared"


def share(part: float) -> str:
    """Never rounds a part to all or to none."""
    return (
        "under 1%" if 0 < part < 0.01 else "over 99%" if 0.99 < part < 1 - 1e-12 else f"{part:.0%}"
    )


def in_reading_order(strata: Iterable[_Layer]) -> list[_Layer]:
    """Numbers and bins by size, where text order would put 10 before 9."""

    def place(text: str | None) -> tuple[int, float, bool]:
        number = re.match(r"(under )?(-?[0-9]+(?:\.[0-9]+)?)", text or "")
        return (0, float(number[2]), not number[1]) if number else (1, 0, False)

    return sorted(strata, key=lambda row: [place(text) for text in row.stratum.values()])


def probability(p: float) -> str:
    return "< 1e-300" if p < 1e-300 else f"= {p:.2g}"


def member(one: Member) -> str:
    return (
        f"In {population(one.context)}: {population({one.attribute: one.value_1})} against "
        f"{value(one.value_2)}, split by {' and '.join(one.separator)}, on {one.label}"
    )


def outcomes(setting: Setting) -> str:
    first, *others = (outcome.subject for outcome in setting.outcomes.values())
    end = f", weighted by {setting.sampling_weight}." if setting.sampling_weight else "."
    if len(others) > 3:
        return f"Outcomes: {first}, and {len(others)} more{end}"
    return f"{'Outcomes' if others else 'Outcome'}: {series([first, *others])}{end}"


def totals(run: Run) -> str:
    """What the search of subgroups found, and what folding saved."""
    opening = "The search of every subgroup"
    if run.max_depth is not None:
        opening = f"The search of subgroups of up to {count(run.max_depth, 'condition')}"
        opening = opening if run.max_depth else "The search looked at no subgroup, and"
    found = count(run.paradoxes, "exact paradox", "exact paradoxes")
    if not run.paradoxes:
        found = "no exact paradox"
    elif run.paradoxes > run.paradox_groups:
        found += f", which fold into {count(run.paradox_groups, 'group')}"
    if run.paradoxes:
        found += f" ({run.strong:,} strong, {run.suggestive:,} suggestive, {run.weak:,} weak)"
    text = f"{opening} found {found}."
    if run.min_evidence not in (None, "weak"):
        text = (
            f"{opening} kept {found}. Those inside a subgroup needed {run.min_evidence} evidence."
        )
    if run.max_depth is None:
        return text
    return f"{text} It is not exhaustive: --max-depth {run.max_depth + 1} goes deeper."


def verdict(run: Run) -> str:
    """On the stories, or for results from before those, on the groups."""
    strong, nouns = run.strong_stories, ("story", "stories")
    if strong is None:
        strong, nouns = run.strong, ("group", "groups")
    if strong:
        return f"{count(strong, *nouns)} {'stands' if strong == 1 else 'stand'} out from chance."
    if run.doubted_stories:
        return "A story stands out from chance, but only on a condition."
    return f"No {nouns[0]} stands out from chance."


def depth(max_depth: int | None) -> str:
    if max_depth is None:
        return "The search is exhaustive: it covers contexts of any depth."
    reach = f"contexts of up to {count(max_depth, 'condition')}"
    if not max_depth:
        reach = "the whole table only"
    return (
        f"The search is not exhaustive: it covers {reach}, "
        f"and --max-depth {max_depth + 1} goes deeper."
    )


def hints(run: Run) -> list[str]:
    advice = (
        f"No two sides have {count(run.min_support, 'record')} each, "
        "so nothing was compared. Lower --min-support."
    )
    return [] if run.comparisons or run.splits else [advice]


def evidence(group: Group) -> str:
    tests = (
        f"p {probability(group.p_overall)} overall, p {probability(group.p_adjusted)} "
        f"adjusted, q {probability(group.q_value)}"
    )
    if group.evidence == "strong":
        why = "Both differences stand out from chance, allowing for every comparison made."
    elif group.evidence == "suggestive":
        why = "Both differences would pass alone, but not among this many comparisons."
    elif group.sparse:
        why = "The strata hold too few records to trust the adjusted test."
    elif group.overall_diff * group.adjusted_diff >= 0:
        why = "The two differences do not have opposite signs, so there is no reversal to test."
    elif group.p_overall <= 0.05:
        why = "The overall difference fades within the strata, but its reversal could be chance."
    else:
        why = "The overall difference could well be chance."
    return f"{group.evidence.capitalize()} evidence ({tests}). {why}"


def imbalance(group: Group) -> str:
    """How unevenly the two sides lie over the strata, which is what lets the figures disagree."""
    strata = group.strata
    whole = [sum(stratum.weights[side] for stratum in strata) for side in (0, 1)]
    shares = [(s.weights[0] / whole[0], s.weights[1] / whole[1]) for s in strata]
    apart = sum(abs(one - other) for one, other in shares) / 2
    widest = max(range(len(strata)), key=lambda i: shares[i][0] - shares[i][1])
    shared = [pair for pair in shares if all(pair)]
    return (
        "The two sides are spread differently over the strata: "
        f"{population(strata[widest].stratum)} "
        f"holds {share(shares[widest][0])} of {side(group, 0)} but {share(shares[widest][1])} of "
        f"{side(group, 1)}. To match, {share(apart)} of one side would have to change stratum. "
        f"The shared strata cover {share(sum(one for one, _ in shared))} of {side(group, 0)} and "
        f"{share(sum(other for _, other in shared))} of {side(group, 1)}."
    )


def robustness(row: Survival) -> str:
    rates = ", ".join(f"{name} {rate:.1%}" for name, rate in row.rates.items() if rate is not None)
    grade = "Robust" if row.robust else "Not robust"
    if row.label_survival is None:
        grade = "A number has no label to flip, so this is graded neither robust nor not"
    return (
        f"{grade}. Survival over {count(row.trials, 'trial')} "
        f"that each disturb {row.share * 100:g}% of the records: {rates}."
    )
