"""Tests of many estimates at once."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from .limits import SEARCHED_CHANCE
from .sparse import Numbers
from .verdicts import Estimate


def as_normal(t: Any, freedom: Any) -> Any:
    """The normal score that is as unlikely as Student's t, by Hill's (1970) series."""
    half = np.clip(freedom, 1, 1e9) - 0.5
    z = np.sqrt(half * np.log1p(np.square(t) / (half + 0.5)))
    return z + (z**3 + 3 * z) / (48 * half**2 + 0.8 * z**4 + 100)


def critical(tests: int, chance: float = SEARCHED_CHANCE) -> float:
    """The score that one of so many must pass, by Bonferroni's bound."""
    return -NormalDist().inv_cdf(chance / 2 / max(1, tests))


def exceeds(ratio: float, freedom: int, chance: float) -> bool:
    """Whether a ratio of variances is above 1, by Wilson and Hilferty's approximation."""
    spread = 2 / (9 * freedom)
    return ratio > (1 - spread - NormalDist().inv_cdf(chance) * math.sqrt(spread)) ** 3


def are_scattered(estimates: Sequence[Estimate]) -> bool:
    """Whether they differ as a whole, as many can where no two do so clearly."""
    if len(estimates) < 2 or not all(one.error for one in estimates):
        return False
    figures, errors, freedom = np.transpose([(e.diff, e.error, e.freedom) for e in estimates])
    scores = as_normal((figures - np.average(figures, weights=errors**-2.0)) / errors, freedom)
    return exceeds(scores @ scores / (len(scores) - 1), len(scores) - 1, SEARCHED_CHANCE)


def q_values(scores: Numbers) -> Numbers:
    """Benjamini and Hochberg's, from normal scores."""
    p = np.array([math.erfc(abs(z) / math.sqrt(2)) for z in scores.tolist()])
    order, found = np.argsort(-p), np.empty(len(p))
    found[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return found
