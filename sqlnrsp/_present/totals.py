"""The bridge from one side's total to the other's, in words."""

import math

from .._compare.figures import Bridge, Figures
from .._outcomes import Mean
from . import wording


def amount(bridge: Bridge, number: float, signed: bool = False) -> str:
    """With the digits that the largest part needs."""
    scale, outcome = max(abs(bridge[part]) for part in ("volume", "mix", "rate")), Mean("")
    return outcome.signed(number, scale) if signed else outcome.level(number, scale)


def sentence(found: Figures) -> str:
    if not (bridge := found.bridge):
        return ""
    one, other = bridge["total_1"], bridge["total_2"]
    gap, sides = one - other, [wording.value(side) for side in found.values]
    change = f"{amount(bridge, abs(gap))} {'higher' if gap > 0 else 'lower'}"
    is_same = not amount(bridge, abs(gap)).strip("0.")
    text = (
        f"The total {found.label} is {'the same' if is_same else change} for {found.attribute} = "
        f"{sides[0]} ({amount(bridge, one)}) {'as' if is_same else 'than'} for {sides[1]} "
        f"({amount(bridge, other)})"
    )
    dropped = wording.count(found._dropped, "record")
    end = f". That leaves out {dropped} with a value missing." if found._dropped else "."
    if min(one, other, *found.rates) <= 0:
        return text + end
    each = found.rates[0] / found.rates[1]
    volume = _percent(one / other / each, "more", "fewer", "as many")
    size = _percent(each, "more", "less", "as much")
    return f"{text}, with {volume} records and {size} for each{end}"


def parts(found: Figures) -> list[tuple[str, str, float]]:
    """Each with its name and its meaning."""
    assert found.bridge
    mix = [("mix", "the held columns", found.bridge["mix"])] if found.held else []
    bridge, rate = found.bridge, "the like-for-like mean" if found.held else "the mean"
    if found.interval and found.adjusted_diff:
        ends = (bridge["rate"] * end / found.adjusted_diff for end in found.interval)
        rate += f" (95% interval: {' to '.join(amount(bridge, end, True) for end in ends)})"
    volume = "volume", "the number of records", found.bridge["volume"]
    return [volume, *mix, ("rate", rate, found.bridge["rate"])]


def _percent(ratio: float, more: str, less: str, same: str) -> str:
    if math.isclose(ratio, 1, abs_tol=5e-4):
        return same
    return f"{abs(ratio - 1):,.1%} {more if ratio > 1 else less}"
