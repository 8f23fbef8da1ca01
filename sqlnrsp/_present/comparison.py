"""A comparison in words, for the terminal and the page alike."""

from collections import defaultdict

from .._compare.figures import ROWS, Figures, Segment
from . import wording
from .readings import Readings
from .wording import value
from .zones import about_zone

_MOST_HELD = 12
_MOST_SHARES = 5
_MOST_SEGMENTS = 6
_MOST_LEFT_OUT = 6
_LONGEST_QUERY = 200
_NEARLY_ALL = 0.9
_SMALL = 0.03  # of all the shares in size
_GISTS = {"id": "like an id", "many_values": "like an id or free text"}
LIMITS = (
    "This does not show a cause. Columns that the table lacks are not held, and holding one that "
    "follows from {attribute} hides part of its effect."
)


def answer(found: Figures) -> str:
    where = f"Only records where {found.where} are compared." if found.where else ""
    return " ".join(filter(None, [where, overall(found), *cautions(found), *conclusion(found)]))


def opening(found: Figures) -> str:
    """The rest of the question."""
    steps = found._outcome.steps
    per = None if steps and not steps.is_whole else found._outcome.per
    text = f"{wording.records(found.records, per)} compared"
    if query := found.options.get("query"):
        text += f", from {wording.clipped(' '.join(str(query).split()), _LONGEST_QUERY)}"
    text += f", where {found.where}" if found.where else ""
    weight = found.options.get("sampling_weight")
    text += f". Outcome: {found._outcome.subject}{f', weighted by {weight}' * bool(weight)}."
    zones = about_zone(found._zoned, found.time_zone)
    return f"{text} {zones}" if zones else text


def scale(found: Figures) -> float:
    """The gap that all its figures need the digits for."""
    return max(abs(found.overall_diff), abs(found.adjusted_diff or 0), found.overall_se)


def side_names(found: Figures) -> list[str]:
    if found.value_1 is None:
        return wording.ends(found.attribute)
    return [value(found.value_1), value(found.value_2)]


def overall(found: Figures) -> str:
    outcome, gap = found._outcome, scale(found)
    first, last = (wording.figure(outcome, found.rates[i], found.counts[i], gap) for i in (0, -1))
    one, other = value(found.values[0]), value(found.values[-1])
    change = Readings(found, gap).change(found.overall_diff, gap)
    if found.value_1 is None:
        return (
            f"Overall, {outcome.subject} {change} over the {len(found.values)} levels of "
            f"{found.attribute}. The first level is {one} ({first}), and the last is {other} "
            f"({last})."
        )
    than = "than" if outcome.gap(found.overall_diff, gap) else "as"
    return (
        f"Overall, {outcome.subject} {change} for {found.attribute} = {one} ({first}) {than} for "
        f"{other} ({last})."
    )


def conclusion(found: Figures) -> list[str]:
    """The like-for-like gap and its verdict, in paragraphs. The first has the gist."""
    if found.adjusted_diff is None:
        those = "that" if len(found.to_drop) == 1 else "those"
        return [
            f"There is no like-for-like figure: with {wording.series(found.to_drop)} held too, "
            f"no records differ only in {found.attribute}. Leave {those} out of --adjust."
        ]
    return Readings(found, scale(found)).paragraphs()


def cautions(found: Figures) -> list[str]:
    texts = [f"Caution about {found.attribute}: {found.doubt}."] if found.doubt else []
    if found._overlap is not None:
        texts.append(
            f"Caution: the held columns leave {wording.share(found._overlap)} of the variation in "
            f"{found.attribute}, so the like-for-like figure speaks for few records."
        )
    return texts


def held(found: Figures, most: int = _MOST_HELD) -> str:
    if not found.held or found.to_drop:
        return ""
    periods = found._periods
    names = [f"{name} ({periods[name]})" if name in periods else name for name in found.held]
    reading = next((fork for fork in found._forks if fork.kind != "unit"), None)
    which = ""
    if reading:
        which = f" below, {'with' if reading.column in found.held else 'without'} {reading.column}"
    text = f"Held fixed{which}: {wording.some(names, most)}."
    inside = [f"{name} is determined by {finer}" for name, finer in found.within.items()]
    text += f" Of those, {wording.some(inside, most // 4)}." if inside else ""
    return f"{text} {Readings(found, scale(found)).resting()}".strip()


def leading_shares(found: Figures) -> list[tuple[str, float]]:
    """The largest, and then the rest as one."""
    shares, whole = list(found.shares.items()), sum(map(abs, found.shares.values()))
    count = sum(abs(share) > _SMALL * whole for _, share in shares[:_MOST_SHARES])
    if len(shares) - count < 2:
        return shares
    rest = f"{len(shares) - count} {'other columns' if count else 'columns'}"
    return [*shares[:count], (rest, sum(share for _, share in shares[count:]))]


def leading_segments(found: Figures) -> list[tuple[str, Segment]]:
    """Those that make most of the gap and then the rest as one, or thirds if all are tiny."""
    segments = [(value(name), segment) for name, segment in found.segments.items()]
    if len(segments) <= _MOST_SEGMENTS + 1:
        return segments
    rest = [segment for _, segment in segments[_MOST_SEGMENTS:]]
    others = _together(rest)
    if min(others["share_1"], others["share_2"]) < _NEARLY_ALL:
        return [*segments[:_MOST_SEGMENTS], (f"{len(rest):,} others", others)]
    ranked = sorted(
        found.segments.values(), key=lambda s: s["share_2"] / (s["share_1"] + s["share_2"])
    )
    size, side = round(len(ranked) / 3), side_names(found)[0]
    return [
        (f"the {size:,} values with most {side}", _together(ranked[:size])),
        (f"the {len(ranked) - 2 * size:,} between", _together(ranked[size:-size])),
        (f"the {size:,} with least", _together(ranked[-size:])),
    ]


def _together(some: list[Segment]) -> Segment:
    share_1, share_2 = sum(s["share_1"] for s in some), sum(s["share_2"] for s in some)
    total_1 = sum(s["share_1"] * (s["rate_1"] or 0) for s in some)
    total_2 = sum(s["share_2"] * (s["rate_2"] or 0) for s in some)
    return Segment(
        mix=sum(s["mix"] for s in some),
        rate=sum(s["rate"] for s in some),
        share_1=share_1,
        share_2=share_2,
        rate_1=total_1 / share_1 if share_1 else None,
        rate_2=total_2 / share_2 if share_2 else None,
    )


def signed(found: Figures, gap: float) -> str:
    """With no sign where it rounds to nothing."""
    outcome = found._outcome
    return outcome.signed(gap, scale(found)) if outcome.gap(gap, scale(found)) else "0"


def side_in(found: Figures, share: float, rate: float | None) -> str:
    """A side's share of its records in one segment, and its figure there."""
    if rate is None:
        return "no records"
    return f"{wording.share(share)} at {found._outcome.level(rate, scale(found))}"


def about_segments(found: Figures) -> str:
    if not found.segments:
        return (
            f"No value of {found.by} has both sides, so there are no segments." if found.by else ""
        )
    return (
        f"The overall {'trend' if found.value_1 is None else 'gap'} by {found.by}, with each "
        f"side's share and {found._outcome.kind} in a segment. Mix is the part that comes from "
        "unequal shares, and rate the part that comes from a gap within the segment:"
    )


def notes(found: Figures) -> list[str]:
    by_reason = defaultdict(list)
    for name, why in found._left_out.items():
        by_reason[_GISTS.get(why.code or "", why.sentence)].append(name)
    parts = [f"{wording.some(names, _MOST_LEFT_OUT)} ({why})" for why, names in by_reason.items()]
    lines = [f"Not held: {'; '.join(parts)}."] if parts else []
    unit = "The interval takes each record to be independent."
    if found.unit == ROWS:
        unit = f"The interval allows for the {found.units:,} rows varying more than trials would."
    elif found.unit:
        unit = f"The interval is clustered by {found.unit}, which has {found.units:,} values."
    limits = LIMITS.format(attribute=found.attribute)
    return [*lines, f"{unit} {limits}" if found.adjusted_se else limits]
