"""The order that --order gives a column's values, and the one that they seem to have."""

import re
from collections.abc import Collection

from ..._engine.errors import InputError
from ..._engine.names import resolve_names
from ..._engine.shell import quote
from .. import meaning
from ..values.reader import Place

CODES = "none"
# Each scale runs from low to high. Words that are joined by a bar stand on one step.
_SCALES = (
    "disagree neutral|neither|undecided agree",
    "dissatisfied|unsatisfied neutral|neither satisfied",
    "unlikely neutral|neither likely",
    "unimportant neutral|neither important",
    "unhappy neutral|neither happy",
    "terrible|awful poor|bad fair|average|ok good excellent|great|outstanding",
    "never rarely|seldom occasionally sometimes often|frequently usually always",
    "none low medium|moderate|middle|mid|average high",
    "none mild moderate severe",
    "small medium large",
)
_STRENGTH = {"extremely": 2, "strongly": 1, "very": 1, "somewhat": -1, "slightly": -2}
_NUMBER = re.compile(r"[0-9][0-9,]*(?:\.[0-9]+)?")
_BELOW = re.compile(r"\W*(<|≤|under|below|less|up to)", re.I)
_RANGE = re.compile(r"[0-9]k?\s*(-|–|to|,)\s*\D?[0-9]", re.I)  # noqa: RUF001


def given(name: str, text: str, values: Collection[str]) -> Place:
    """A value that is not listed, such as "don't know", lies off the scale."""
    listed = resolve_names([text], values, f"value in {name!r} spelled")
    if len(listed) < 2:
        raise InputError(
            f"--order needs two or more values from low to high, as in --order "
            f"{quote(name + '=low,medium,high')}. For numbers that are only codes, write none."
        )
    return {value: place for place, value in enumerate(listed)}.get


def likely(name: str, values: Collection[str], is_numbers: bool) -> str | None:
    """What to write after COL= in --order, if the column seems to need it."""
    if is_numbers:
        is_whole = all(value.lstrip("-").isdecimal() for value in values)
        return CODES if len(values) > 2 and is_whole and meaning.is_nominal(name) else None
    answers = [value for value in values if not meaning.is_unknown(value)]
    if len(answers) < 3:
        return None
    for places in (_as_bands(answers), *(_on_scale(answers, scale) for scale in _SCALES)):
        if len(set(places.values())) == len(answers):
            return ",".join(sorted(answers, key=places.__getitem__))
    return None


def _as_bands(answers: list[str]) -> dict[str, tuple[float, int]]:
    """Such as under 18, 18-24 and 65+."""
    if 2 * sum(bool(_RANGE.search(text)) for text in answers) < len(answers) - 1:
        return {}
    numbers = {text: _NUMBER.search(text) for text in answers}
    return {
        text: (float(number[0].replace(",", "")), -bool(_BELOW.match(text)))
        for text, number in numbers.items()
        if number and not re.search("[0-9]{4}-[0-9]{2}", text)
    }


def _on_scale(answers: list[str], scale: str) -> dict[str, tuple[float, int]]:
    steps = [set(step.split("|")) for step in scale.split()]
    places = {}
    for text in answers:
        words = re.findall("[a-z]+", text.casefold())
        found = [i for i, step in enumerate(steps) if step.intersection(words)]
        if found and len(words) <= 4 and "not" not in words:
            step = found[len(found) // 2]  # the middle one, in "neither agree nor disagree"
            strength = sum(_STRENGTH.get(word, 0) for word in words)
            places[text] = (float(step), strength if 2 * step >= len(steps) - 1 else -strength)
    return places
