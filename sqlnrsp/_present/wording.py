"""The sentences that the terminal and the report share. They describe, and never claim a cause."""

import re
from typing import Any

from .._store.members import Population


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def value(text: str | None) -> str:
    return "(missing)" if text is None else text or "(empty)"


def population(conditions: Population) -> str:
    return " and ".join(f"{k} = {value(v)}" for k, v in conditions.items()) or "all records"


def side(group: dict[str, Any], number: int) -> str:
    return population({group["attribute"]: group[f"value_{number}"]})


def rate(positives: int, records: int) -> str:
    return f"{positives / records:.1%} of {records:,}" if records else "no records"


def stratum(row: dict[str, Any]) -> str:
    return ", ".join(map(value, row["stratum"].values()))


def difference(row: dict[str, Any]) -> str:
    """Side 1's rate less side 2's, in points."""
    if not (row["n_1"] and row["n_2"]):
        return "not shared"
    points = 100 * (row["rate_1"] - row["rate_2"])
    return f"{points:+.1f}" if points else "0"


def share(part: float) -> str:
    """Never rounds a part to all or to none."""
    return (
        "under 1%" if 0 < part < 0.01 else "over 99%" if 0.99 < part < 1 - 1e-12 else f"{part:.0%}"
    )


def in_reading_order(strata: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Numbers and bins by size, where text order would put 10 before 9."""

    def place(text: str | None) -> tuple[int, float, bool]:
        number = re.match(r"(under )?(-?[0-9]+(?:\.[0-9]+)?)", text or "")
        return (0, float(number[2]), not number[1]) if number else (1, 0, False)

    return sorted(strata, key=lambda row: [place(text) for text in row["stratum"].values()])


def probability(p: float) -> str:
    return "< 1e-300" if p < 1e-300 else f"= {p:.2g}"


def member(one: dict[str, Any]) -> str:
    return (
        f"In {population(one['context'])}: {side(one, 1)} against {value(one['value_2'])}, "
        f"split by {' and '.join(one['separator'])}, on {one['label']}"
    )


def totals(run: dict[str, Any]) -> str:
    return (
        f"{count(run['paradoxes'], 'paradox', 'paradoxes')} in "
        f"{count(run['paradox_groups'], 'group')}, "
        f"from {count(run['comparisons'], 'comparison')} of {count(run['records'], 'record')}."
    )


def verdict(run: dict[str, Any]) -> str:
    if not run["paradox_groups"]:
        return "No paradox was found."
    grades = f"{run['strong']:,} strong, {run['suggestive']:,} suggestive, {run['weak']:,} weak"
    if run["strong"]:
        verb = "stands" if run["strong"] == 1 else "stand"
        return f"{count(run['strong'], 'group')} {verb} out from chance: {grades}."
    return f"No group stands out from chance: {grades}."


def depth(max_depth: int | None) -> str:
    if max_depth is None:
        return "The search is exhaustive: it covers contexts of any depth."
    reach = (
        f"contexts of up to {count(max_depth, 'condition')}"
        if max_depth
        else "the whole table only"
    )
    return (
        f"The search is not exhaustive: it covers {reach}. To go deeper, pass "
        f"--max-depth {max_depth + 1}, or name fewer --attributes."
    )


def hints(run: dict[str, Any]) -> list[str]:
    found = []
    if not run["comparisons"]:
        found.append(
            f"No two sides have {count(run['min_support'], 'record')} each, "
            "so nothing was compared. Lower --min-support."
        )
    elif run["kind"] == "reversal" and not run["strong"]:
        found.append(
            "A reversal must hold in every shared stratum. To find those that hold on average, "
            "try --kind averaged."
        )
    return found


def evidence(group: dict[str, Any]) -> str:
    tests = (
        f"p {probability(group['p_overall'])} overall, p {probability(group['p_adjusted'])} "
        f"adjusted, q {probability(group['q_value'])}"
    )
    if group["evidence"] == "strong":
        why = "Both differences stand out from chance, allowing for every comparison made."
    elif group["evidence"] == "suggestive":
        why = "Both differences would pass alone, but not among this many comparisons."
    elif group["sparse"]:
        why = "The strata hold too few records to trust the adjusted test."
    elif group["overall_diff"] * group["adjusted_diff"] >= 0:
        why = "The two differences do not have opposite signs, so there is no reversal to test."
    elif group["p_overall"] <= 0.05:
        why = "The overall difference fades within the strata, but its reversal could be chance."
    else:
        why = "The overall difference could well be chance."
    return f"{group['evidence'].capitalize()} evidence ({tests}). {why}"


def spread(group: dict[str, Any]) -> str:
    """How unevenly the two sides lie over the strata, which is what lets the figures disagree."""
    strata = group["strata"]
    shares = [(s["n_1"] / group["n_1"], s["n_2"] / group["n_2"]) for s in strata]
    apart = sum(abs(one - other) for one, other in shares) / 2
    widest = max(range(len(strata)), key=lambda i: shares[i][0] - shares[i][1])
    shared = [pair for pair in shares if all(pair)]
    return (
        "The two sides are spread differently over the strata: "
        f"{population(strata[widest]['stratum'])} "
        f"holds {share(shares[widest][0])} of {side(group, 1)} but {share(shares[widest][1])} of "
        f"{side(group, 2)}. To match, {share(apart)} of one side would have to change stratum. "
        f"The shared strata cover {share(sum(one for one, _ in shared))} of {side(group, 1)} and "
        f"{share(sum(other for _, other in shared))} of {side(group, 2)}."
    )


def robustness(row: dict[str, Any]) -> str:
    rates = ", ".join(
        f"{name} {row[f'{name}_survival']:.1%}"
        for name in ("label", "coverage", "sibling", "separator")
        if row[f"{name}_survival"] is not None
    )
    return (
        f"{'Robust' if row['robust'] else 'Not robust'}. "
        f"Survival over {count(row['trials'], 'trial')} "
        f"that each disturb {row['share'] * 100:g}% of the records: {rates}."
    )
