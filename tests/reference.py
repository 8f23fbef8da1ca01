"""Splits, row by row from the formulas in docs/stories.md. It shares no code with the engine."""

import math
from collections import Counter, defaultdict, namedtuple
from itertools import combinations, permutations, product

from scipy import stats

Row = namedtuple("Row", "x stratum y u w")


def by_stratum(rows, measure):
    """For each row, a measure of its stratum's rows."""
    strata = defaultdict(list)
    for row in rows:
        strata[row.stratum].append(row)
    measured = {name: measure(members) for name, members in strata.items()}
    return [measured[row.stratum] for row in rows]


def units(rows):
    return sum(r.w * r.u for r in rows)


def ratio(rows):
    return sum(r.w * r.y for r in rows) / units(rows)


def squared_residuals(rows):
    own = ratio(rows)
    return sum(r.w * (r.y - r.u * own) ** 2 for r in rows)


def variance(rows):
    weight = sum(r.w for r in rows)
    return squared_residuals(rows) / units(rows) * weight / max(weight - 1, 1)


def coefficients(rows):
    means = by_stratum(rows, lambda some: sum(r.w * r.u * r.x for r in some) / units(some))
    spread = sum(r.w * r.u * (r.x - mean) ** 2 for r, mean in zip(rows, means, strict=True))
    return [(r.x - mean) / spread for r, mean in zip(rows, means, strict=True)], spread


def test(rows, ks):
    """The estimate, its root, and z."""
    terms = list(zip(rows, ks, by_stratum(rows, ratio), by_stratum(rows, variance), strict=True))
    value = sum(r.w * k * r.y for r, k, _, _ in terms)
    value = value if abs(value) > 1e-11 else 0
    robust = sum(r.w * k * k * (r.y - r.u * own) ** 2 for r, k, own, _ in terms)
    root = math.sqrt(max(robust, sum(r.w * k * k * r.u * v for r, k, _, v in terms)))
    return value, root, value / root if root > 1e-11 else 0


def estimate(rows):
    whole = [row._replace(stratum=None) for row in rows]
    (c, total_spread), (a, spread) = coefficients(whole), coefficients(rows)
    (overall, _, z_overall), (adjusted, error, z_adjusted) = test(whole, c), test(rows, a)

    def claim(z, value, own, other):
        half = test(rows, [k / 2 - j for k, j in zip(own, other, strict=True)])[2]
        return max(0, min(abs(z), math.copysign(1, value) * half))

    mixed = by_stratum(rows, lambda some: len({r.x for r in some}) > 1)
    covered = [row for row, is_mixed in zip(rows, mixed, strict=True) if is_mixed]
    xs = {row.x for row in rows}
    sides = [{x} for x in xs] if len(xs) == 2 else [xs]
    covers = [
        units([r for r in covered if r.x in side]) / units([r for r in rows if r.x in side])
        for side in sides
    ]
    within = dict(zip((r.stratum for r in rows), by_stratum(rows, squared_residuals), strict=True))
    total = squared_residuals(rows)
    return {
        "overall_diff": overall,
        "adjusted_diff": adjusted,
        "adjusted_se": error,
        "z_overall": z_overall,
        "z_adjusted": z_adjusted,
        "overlap": spread / total_spread,
        "cover": min(covers),
        "wider_cover": max(covers),
        "outcome_share": max(0, 1 - sum(within.values()) / total) if total > 1e-11 else 0,
        "vanishes": claim(z_overall, overall, c, a),
        "appears": claim(z_adjusted, adjusted, a, c),
    }


def contrasts(table, attribute, support):
    """Each as the x of its values. Numbers are ordered."""
    sizes = Counter()
    for row in table:
        sizes[row[attribute]] += row.get("records", row["w"] * row["u"])
    values = sorted(v for v, size in sizes.items() if v is not None and size >= support)
    if len(values) > 2 and isinstance(values[0], int):
        return [{value: x for x, value in enumerate(values)}]
    commonest = sorted(sorted(values, key=lambda value: -sizes[value])[:30])
    return [{one: 1, other: 0} for one, other in combinations(commonest, 2)]


def design_effect(table, label, attribute, key):
    rows = [Row(r[attribute], r[attribute], r[label], r["u"], r["w"]) for r in table]
    residuals = [r.y - r.u * own for r, own in zip(rows, by_stratum(rows, ratio), strict=True)]
    clustered = plain = 0
    for value in {row.x for row in rows}:
        share, by_unit = units([r for r in rows if r.x == value]) / units(rows), Counter()
        for row, e, unit in zip(rows, residuals, (r[key] for r in table), strict=True):
            score = ((row.x == value) - share) * e
            plain += row.w * score**2
            if unit is None:
                clustered += row.w * score**2
            else:
                by_unit[unit] += row.w * score
        clustered += sum(total**2 for total in by_unit.values())
    count = len(by_unit)
    return max(1, count / (count - 1) * clustered / plain) if count >= 30 else 1


def widened(split, effect):
    scores = ("z_overall", "z_adjusted", "vanishes", "appears")
    split = split | {name: split[name] / math.sqrt(effect) for name in scores}
    return split | {"adjusted_se": split["adjusted_se"] * math.sqrt(effect)}


def splits(table, attributes, labels, support, keys=()):
    """By label, attribute, separator and sides. The attributes have no twins."""
    found = {}
    for label in labels:
        for attribute, separator in [*permutations(attributes, 2), *product(attributes, keys)]:
            effects = [design_effect(table, label, attribute, k) for k in keys if k != separator]
            for xs in contrasts(table, attribute, support):
                chosen = [r for r in table if r[attribute] in xs]
                rows = [
                    Row(xs[r[attribute]], r[separator], r[label], r["u"], r["w"]) for r in chosen
                ]
                if len({(r.x, r.stratum) for r in rows}) == len({r.stratum for r in rows}):
                    continue
                split, sides = estimate(rows), tuple(map(str, xs)) if len(xs) == 2 else (None, None)
                if sides[0] and (split["overall_diff"] or -split["adjusted_diff"]) < 0:
                    split, sides = estimate([r._replace(x=1 - r.x) for r in rows]), sides[::-1]
                found[(label, attribute, separator, *sides)] = widened(split, max([1, *effects]))
    grade(found)
    return found


def grade(found):
    sizes = Counter(key[:3] for key in found)
    claims = [(key, claim) for key in found for claim in ("vanishes", "appears")]
    p = {(key, claim): 2 * stats.norm.sf(found[key][claim]) for key, claim in claims}
    weighted = {c: p[c] / (len(found) / len(sizes) / sizes[c[0][:3]]) for c in claims}
    q, least = {}, 1
    for place, claim in reversed(list(enumerate(sorted(claims, key=weighted.get), 1))):
        q[claim] = least = min(least, weighted[claim] * len(claims) / place)
    for key, split in found.items():
        overall, adjusted = split["overall_diff"], split["adjusted_diff"]
        strong = [claim for claim in ("vanishes", "appears") if q[key, claim] <= 0.05]
        if len(strong) == 1:
            verdict = strong[0]
        elif overall * adjusted < 0:
            verdict = "reverses"
        elif abs(adjusted) < abs(overall) / 2 - 1e-11:
            verdict = "vanishes"
        else:
            verdict = "appears" if abs(overall) < abs(adjusted) / 2 - 1e-11 else "holds"
        own = {"holds": [], "reverses": ["vanishes", "appears"]}.get(verdict, [verdict])
        split["verdict"] = verdict
        split["p_value"] = max((p[key, claim] for claim in own), default=1)
        split["q_value"] = max((q[key, claim] for claim in own), default=1)
        split["z"] = min((split[claim] for claim in own), default=0)
