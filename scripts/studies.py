"""Synthetic tables with a known effect of `arm`, each of which tempts an interval to be narrow."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.random import Generator

Columns = dict[str, Any]


@dataclass(frozen=True)
class Study:
    make: Callable[[Generator, float], Columns]  # given the effect
    effect: float  # for its power: about three of the estimate's standard deviations
    options: dict[str, Any] = field(default_factory=lambda: {"mean": "y"})
    question: tuple[str, ...] = ("arm", "new", "old")

    def table(self, seed: int, effect: float) -> Any:
        columns = self.make(np.random.default_rng(seed), effect)
        if "arm" in columns:
            columns["arm"] = np.where(columns["arm"], "new", "old")
        return pa.table(columns)


def _named(prefix: str, numbers: Any) -> list[str]:
    return [f"{prefix}{number}" for number in numbers]


def independent(draw: Generator, effect: float) -> Columns:
    tier = draw.integers(0, 3, 2000)
    arm = draw.random(2000) < 0.3 + 0.2 * tier
    return {"arm": arm, "tier": _named("t", tier), "y": draw.normal(tier + effect * arm)}


def towns(
    count: int, treated: int, draw: Generator, effect: float, uneven: float = 0, name: str = "town"
) -> Columns:
    sizes = np.ceil(60 * draw.lognormal(0, uneven, count)).astype(int)
    town = np.repeat(np.arange(count), sizes)
    arm = (draw.permutation(count) < treated)[town]
    y = draw.normal(draw.normal(0, 0.3, count)[town] + effect * arm)
    names = _named("t", town) if name == "town" else town + 1
    return {"arm": arm, name: names, "till": draw.choice(["a", "b"], len(y)), "y": y}


def small_side(rows: int, rate: float, draw: Generator, effect: float) -> Columns:
    arm = np.arange(3000) < rows
    region = draw.choice(["east", "west"], 3000)
    return {"arm": arm, "region": region, "y": draw.random(3000) < rate + effect * arm}


def large_accounts(power: float, draw: Generator, effect: float) -> Columns:
    size = draw.lognormal(3, 1, 30_000)
    arm = draw.random(30_000) < size / (size + 60)
    y = draw.normal(20 * (size / 20) ** power + effect * arm, 10 + size**power)
    return {"arm": arm, "size": size.round(2), "y": y.round(2)}


def one_tier(draw: Generator, effect: float) -> Columns:
    tier = draw.integers(0, 2, 4000)
    arm = draw.random(4000) < 0.04 + 0.92 * tier
    return {"arm": arm, "tier": _named("t", tier), "y": draw.normal(tier + effect * arm)}


def two_rows_each(draw: Generator, effect: float) -> Columns:
    user, level = np.repeat(np.arange(1500), 2), draw.normal(0, 1, 1500)
    arm = draw.random(3000) < 1 / (1 + np.exp(-3 * level[user]))
    return {"arm": arm, "user": _named("u", user), "y": draw.normal(level[user] + effect * arm)}


def two_weeks(draw: Generator, effect: float) -> Columns:
    day = draw.integers(0, 14, 4000)
    y = draw.normal(draw.normal(0, 0.2, 14)[day] + effect * (day >= 7))
    return {"day": np.datetime64("2024-03-04") + day, "till": draw.choice(["a", "b"], 4000), "y": y}


def overdispersed(draw: Generator, effect: float) -> Columns:
    arm, sent = np.arange(60) % 2 == 0, draw.integers(200, 2000, 60)
    opened = draw.binomial(sent, draw.beta(8, 32, 60) + effect * arm)
    return {"arm": arm, "list": draw.choice(["a", "b"], 60), "sent": sent, "opened": opened}


def skewed_revenue(draw: Generator, effect: float) -> Columns:
    arm = np.arange(5000) < 400
    y = (draw.random(5000) < 0.15) * draw.lognormal(3, 1.2, 5000) + effect * arm
    return {"arm": arm, "device": draw.choice(["phone", "desk"], 5000), "y": y.round(2)}


def job_roles(draw: Generator, effect: float) -> Columns:
    """The eight roles are all that there are, and their levels cancel in each department."""
    role = np.arange(1600) % 8
    y = draw.normal(np.array([-0.9, -0.3, 0.3, 0.9])[role % 4] + effect * (role < 4))
    return {"arm": role < 4, "role": _named("r", role), "y": y}


RATE = {"labels": "y"}
WEEKS = ("day", "2024-03-11..2024-03-17", "2024-03-04..2024-03-10")
STUDIES = {
    "independent rows": Study(independent, 0.14),
    "the arm is set by town: 8 towns": Study(partial(towns, 8, 4), 0.7),
    "20 towns, named in `--keys`": Study(
        partial(towns, 20, 10), 0.44, {"mean": "y", "keys": "town"}
    ),
    "50 towns": Study(partial(towns, 50, 25), 0.28),
    "80 schools, numbered": Study(partial(towns, 80, 40, name="school"), 0.22),
    "80 schools, in a column called `g`": Study(partial(towns, 80, 40, name="g"), 0.22),
    "4 treated towns of 50": Study(partial(towns, 50, 4), 0.5),
    "1 treated town of 40": Study(partial(towns, 40, 1), 1),
    "40 towns of very uneven size": Study(partial(towns, 40, 20, uneven=1.3), 0.5),
    "a side of 100 rows, at a rate of 1%": Study(partial(small_side, 100, 0.01), 0.08, RATE),
    "a side of 20 rows, at 8%": Study(partial(small_side, 20, 0.08), 0.33, RATE),
    "an offer to large accounts, with an outcome straight in their size": Study(
        partial(large_accounts, 1), 3
    ),
    "the same, with a curved outcome": Study(partial(large_accounts, 0.5), 0.7),
    "an offer to 96% of one tier and 4% of the other": Study(one_tier, 0.24),
    "two rows for each user": Study(two_rows_each, 0.21),
    "two weeks of days": Study(two_weeks, 0.33, question=WEEKS),
    "overdispersed trials": Study(overdispersed, 0.055, {"successes": "opened", "trials": "sent"}),
    "skewed revenue, with a side of 400 rows": Study(skewed_revenue, 5),
    "two departments, whose job roles are nested in them": Study(job_roles, 0.2),
}
