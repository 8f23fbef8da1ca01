"""How often rankings, segments and exceptions are wrong, on synthetic tables with known effects."""

import argparse
import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measure import print_table

import sqlnrsp

INCIDENT = {"country": "DE", "platform": "ios"}


def months(seed: int, rows: int = 40_000, incident: bool = False, shocks: float = 0) -> Any:
    """Cheap traffic grows in some countries. Rates multiply, so no additive fit is quite right.

    With `shocks`, each user has rows in one month only, and a habit of their own.
    """
    draw = np.random.default_rng(seed)
    users = rows // 25 if shocks else rows
    user = draw.integers(0, users, rows) if shocks else np.arange(rows)
    is_late = (draw.random(users) < 0.5)[user]
    country, platform = draw.integers(0, 5, users)[user], draw.integers(0, 3, users)[user]
    is_ads = draw.random(rows) < 0.2 + is_late * (0.1 + 0.12 * country)
    rate = np.where(is_ads, 0.04, 0.14) * (0.6 + 0.2 * country)
    rate = rate * draw.lognormal(-(shocks**2) / 2, shocks, users)[user]
    rate = np.where(incident & is_late & (country == 2) & (platform == 0), 0.008, rate)
    return pd.DataFrame(
        {
            "month": np.where(is_late, "May", "April"),
            "country": np.array(["US", "FR", "DE", "UK", "BR"])[country],
            "platform": np.array(["ios", "android", "web"])[platform],
            "channel": np.where(is_ads, "ads", "search"),
            "age": draw.integers(18, 80, rows),
            "converted": draw.random(rows) < rate,
        }
        | ({"user_id": user} if shocks else {})
    )


def hospitals(
    seed: int, quality: Sequence[float] = (0, 0, 0, 0), wards: int = 0, rows: int = 6000
) -> Any:
    """The later ones get the harder cases. Any wards are nested in them, and differ."""
    draw, count = np.random.default_rng(seed), len(quality)
    site, ward = draw.integers(0, count, rows), draw.integers(0, wards or 1, rows)
    is_hard = draw.random(rows) < 0.1 + 0.8 * site / (count - 1)
    shock = draw.normal(0, 0.3 if wards else 0, (count, wards or 1))[site, ward]
    y = draw.normal(10 + 3 * is_hard + np.array(quality)[site] + shock).round(3)
    table = {"site": [f"h{k}" for k in site], "case": np.where(is_hard, "hard", "easy"), "days": y}
    return pd.DataFrame(table | ({"ward": [f"w{k}" for k in site * wards + ward]} if wards else {}))


def loyal(seed: int, sites: int = 200, rows: int = 30_000) -> Any:
    """Patients differ, and make four in five of their visits to one site."""
    draw, patients = np.random.default_rng(seed), rows // 6
    patient = draw.integers(0, patients, rows)
    site = np.where(draw.random(rows) < 0.8, patient % sites, draw.integers(0, sites, rows))
    y = draw.normal(draw.normal(10, 1, patients)[patient]).round(3)
    return pd.DataFrame({"site": [f"h{k}" for k in site], "patient_id": patient, "days": y})


def with_arms(table: Any, seed: int) -> Any:
    chance = np.where(table["case"] == "hard", 0.8, 0.2)
    return table.assign(arm=np.random.default_rng(seed + 1).random(len(table)) < chance)


def ranked(make: Callable[[int], Any], seed: int) -> tuple[list[Any], bool]:
    """Each value's gap from the first, with its interval, and whether there is a swap."""
    found = sqlnrsp.rank(make(seed), "site", mean="days", reference="h0", threads=1)
    gaps = [(v["adjusted_diff"], *v["diff_interval"]) for v in found.values if v["diff_interval"]]
    return gaps, bool(found.swaps)


def segmented(make: Callable[[int], Any], seed: int) -> tuple[list[Any], bool]:
    table = with_arms(make(seed), seed)
    found = sqlnrsp.compare(table, "arm", "true", mean="days", by="site", threads=1)
    gaps = [(s["adjusted_diff"], *s["interval"]) for s in found.segments.values() if s["interval"]]
    return gaps, bool(found.exceptions)


def equal(count: int, wards: int = 0) -> Callable[[int], Any]:
    return partial(hospitals, quality=[0] * count, wards=wards, rows=max(6000, 150 * count))


STUDIES = {
    "8 values": partial(ranked, equal(8)),
    "8 values of 12 units each": partial(ranked, equal(8, 12)),
    "20 values of 3 units each": partial(ranked, equal(20, 3)),
    "200 values": partial(ranked, equal(200)),
    "200 values of 5 units each": partial(ranked, equal(200, 5)),
    "200 values, with a key of 5,000 held": partial(ranked, loyal),
    "8 segments, with units in them": partial(segmented, equal(8, 12)),
    "200 segments": partial(segmented, equal(200)),
}


def first_exception(seed: int, incident: bool, shocks: float) -> object:
    table = months(seed, 120_000, incident, shocks)
    found = sqlnrsp.compare(table, "month", "May", labels="converted", threads=1).exceptions
    return found[0]["where"] if found else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds = range(parser.parse_args().seeds)
    logging.getLogger("sqlnrsp").setLevel(logging.ERROR)
    rows = []
    for name, study in STUDIES.items():
        gaps, alarms = zip(*map(study, seeds), strict=True)
        diff, low, high = np.concatenate(gaps).T
        width = np.mean(high - low) / (2 * 1.96 * np.sqrt(np.mean(diff**2)))
        rows.append([name, f"{np.mean(low * high > 0):.1%}", f"{width:.2f}", sum(alarms)])
    print_table(["study", "missed", "width", "false findings"], rows)
    rows = []
    for name, shocks in (("independent", 0.0), ("25 for each user", 1.0)):
        found = sum(first_exception(seed, True, shocks) == INCIDENT for seed in seeds)
        false = sum(first_exception(seed, False, shocks) is not None for seed in seeds)
        rows.append([name, found, false])
    print_table(["rows", "the incident came first", "an exception, with no incident"], rows)


if __name__ == "__main__":
    main()
