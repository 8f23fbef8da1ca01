"""The answer to "can I trust this comparison?", as `Result.explain` gives it."""

from dataclasses import asdict
from typing import Any

from .._outcomes import Outcome
from .._store.explanation import Explanation
from .._store.records import NORMAL_95, Split
from . import reasons, stories, wording

_MOST_NAMED = 3
_MOST_UNTRIED = 12
_MOST_KEY_VALUES = 10


def describe(found: Explanation, outcome: Outcome, with_strata: bool) -> dict[str, Any]:
    first, figures = found.splits[0], found.figures
    layers = wording.in_reading_order(figures.layers)
    if figures.by_key and len(layers) > _MOST_KEY_VALUES:
        layers = figures.movers(first.overall_diff, first.adjusted_diff)[:_MOST_KEY_VALUES]
    strata = [
        {
            "stratum": layer.stratum[first.separator],
            "records": [part.records for part in layer.parts],
            "rates": [part.rate if part.records else None for part in layer.parts],
        }
        for layer in layers
    ]
    return {
        "attribute": first.attribute,
        "label": first.label,
        "value_1": first.value_1,
        "value_2": first.value_2,
        "values": figures.values,
        "records": [part.records for part in figures.overall],
        "rates": [part.rate for part in figures.overall],
        "overall_diff": first.overall_diff,
        "comparison": stories.overall(first, figures, outcome),
        "answer": _answer(found, outcome, with_strata),
        "splits": [_line(split) for split in found.splits],
        "strata": strata if with_strata else None,
        "other_pairs": found.other_pairs,
        "other_labels": found.other_labels,
        "other_strata": len(figures.layers) - len(layers),
        "untried": found.untried,
    }


def _line(split: Split) -> dict[str, Any]:
    mix = 1 - split.adjusted_diff / split.overall_diff if split.overall_diff else None
    return asdict(split) | {"interval": list(split.interval or ()), "mix": mix}


def _answer(found: Explanation, outcome: Outcome, one_split: bool) -> str:
    splits, first = found.splits, found.splits[0]
    what = "trend" if first.is_trend else "gap"
    strong = [split for split in splits if split.stands_out]
    changed = [split for split in splits if split.verdict != "holds"]
    if strong:
        also = f" Splitting by {_named(strong[1:])} changes it too." if strong[1:] else ""
        return (
            f"Do not take this {what} at face value. {stories.adjusted(first, outcome)} "
            f"{reasons.reason(first, found.figures, outcome)}{also} "
            f"{stories.which_to_believe(first)}"
        )
    if not changed:
        under = f"when split by {first.separator}" if one_split else "under every split tried"
        answer = f"The comparison holds {under}: the {what} is not halved, doubled or reversed."
    elif flagged := [split for split in changed if split.evidence == "strong"]:
        answer = (
            f"The {what} changes when split by {_named(flagged)}. "
            f"{stories.doubts(flagged[0])[0]} No other split changes it beyond chance."
        )
    else:
        answer = (
            f"The estimate moves when split by {_named(changed)}, but no split changes it by "
            "more than chance could."
        )
    if abs(first.z_overall) < NORMAL_95:
        answer += f" The overall {what} could itself be chance."
    if found.untried:
        answer += f" It was not split by {wording.some(found.untried, _MOST_UNTRIED)}."
    return answer


def _named(splits: list[Split]) -> str:
    return wording.some([split.separator for split in splits], _MOST_NAMED)
