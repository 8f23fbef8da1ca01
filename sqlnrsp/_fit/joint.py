"""A comparison of the whole table with all other attributes held, from the stored crosstabs."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from .._engine.sql import render
from .crosstab import Numbers
from .limits import LEAST_COVER, LEAST_OVERLAP, LEAST_SPREAD, MOST_CATEGORIES

_RIDGE = 1e-10  # the matrix is singular. So little makes it solvable, and moves no figure

Sides = tuple[str | None, str | None]  # both are None for a trend


class Held(NamedTuple):
    diff: float | None
    names: list[str]


class Joint:
    """The counts by each two values are the matrix of a fit with an effect for each value."""

    def __init__(self, connection: Any, schema: str, attributes: list[str], sampled: bool) -> None:
        context = {"schema": schema, "attributes": attributes, "sampled": sampled}
        rows = connection.execute(render("fit/categories", **context)).fetchall()
        owners, self._values, self._steps, twins, weights, rates = zip(*rows, strict=True)
        self._names = list(dict.fromkeys(owners))
        self._stand_ins = {name for name, twin in zip(owners, twins, strict=True) if twin is None}
        self._starts = np.array([owners.index(name) for name in self._names])
        ends = zip(self._starts, [*self._starts[1:], len(rows)], strict=True)
        self._places = dict(zip(self._names, (np.arange(*span) for span in ends), strict=True))
        self._reduced: dict[tuple[str, ...], tuple[Numbers, Numbers]] = {}
        self._matrix = None
        if len(rows) <= MOST_CATEGORIES:
            self._weights, first = np.array(weights), self._places[self._names[0]]
            level = self._weights[first] @ np.array(rates)[first] / self._weights[first].sum()
            self._totals = self._weights[:, None] * (np.array(rates) - level)
            query = render("fit/crosstabs", count=len(rows), **context)
            one, other, weight = connection.execute(query).fetchnumpy().values()
            self._matrix = np.diag(self._weights)
            self._matrix[one, other] = self._matrix[other, one] = weight

    def fit(self, label: int, attribute: str, sides: Sides, doubted: Collection[str]) -> Held:
        """It holds each attribute that is neither `doubted` nor thin for this contrast."""
        if self._matrix is None:
            return Held(None, [])
        own = self._places[attribute]
        steps = [self._steps[i] for i in own]
        if sides[0] is not None:
            steps = [{sides[0]: 1, sides[1]: 0}.get(self._values[i]) for i in own]
        inside = np.array([step is not None for step in steps])
        x = np.array([step or 0 for step in steps], float)
        weights = self._weights[own] * inside
        spread = weights @ (x - weights @ x / weights.sum()) ** 2

        solid = self._solid(self._matrix[own[inside]], x[inside], spread, sides[0] is None)
        held = [n for n in solid if n in self._stand_ins and n != attribute and n not in doubted]
        matrix, totals = self._partial_out(attribute, held)
        others = ~inside  # each has an effect of its own
        ridged = matrix[others][:, others] + _RIDGE * np.diag(self._weights[own][others])
        x[others] = -np.linalg.solve(ridged, matrix[others] @ x)
        left = x @ matrix @ x
        is_enough = round(left / spread, 7) >= LEAST_SPREAD
        return Held(float(x @ totals[:, label] / left) if is_enough else None, held)

    def _solid(self, counts: Numbers, x: Numbers, spread: float, is_trend: bool) -> list[str]:
        """The attributes by which this contrast's split is not thin."""
        sizes, mixed = counts.sum(0), (counts > 0).sum(0) > 1
        within = x**2 @ counts - (x @ counts) ** 2 / np.where(mixed, sizes, 1)
        overlap = np.add.reduceat(within * mixed, self._starts) / spread
        sides = sizes[None, :] if is_trend else counts
        covered = np.add.reduceat(sides * mixed, self._starts, 1)
        cover = (covered / np.add.reduceat(sides, self._starts, 1)).min(0)
        is_solid = (overlap.round(9) >= LEAST_OVERLAP) & (cover >= LEAST_COVER)
        return [name for name, passes in zip(self._names, is_solid, strict=True) if passes]

    def _partial_out(self, attribute: str, held: list[str]) -> tuple[Numbers, Numbers]:
        """The matrix and the totals of the attribute's values, less what `held` accounts for."""
        assert self._matrix is not None
        own = self._places[attribute]
        weights = self._weights[own]
        if not held:
            return np.diag(weights) - np.outer(weights, weights) / weights.sum(), self._totals[own]
        if (key := (attribute, *held)) not in self._reduced:
            rest = np.concatenate([self._places[name] for name in held])
            ridged = self._matrix[np.ix_(rest, rest)] + _RIDGE * np.diag(self._weights[rest])
            across = self._matrix[np.ix_(rest, own)]
            fitted = np.linalg.solve(ridged, across).T
            matrix = np.diag(weights) - fitted @ across
            self._reduced[key] = matrix, self._totals[own] - fitted @ self._totals[rest]
        return self._reduced[key]
