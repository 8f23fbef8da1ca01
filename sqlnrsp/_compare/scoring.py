"""One more pass over the cells, with the fitted effects, for the sums that errors need."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._model.errors import RowScores, Scored, UnitScores
from .._model.fit import Fit
from .._model.sparse import Numbers
from .sums import Summed
from .terms import Term, term, with_terms
from .units import Candidate, as_units

_MOST_KEPT = 40_000_000  # cells times terms, which are kept in memory where there are units
_WHOLE_ROWS = [RowScores._fields.index(name) for name in ("residual", "cubes", "exposure")]
_WHOLE_UNITS = [UnitScores._fields.index(name) for name in ("units", "apart", "noise", "pairs")]


class Model(NamedTuple):
    """A fit, as far as the errors of its coefficients depend on it."""

    fitted: Term
    held: Sequence[str]
    own: int = 2  # its other effects: the intercept, and those that are compared
    sides: int = 2  # how many of those a unit determines, if it is nested in the compared column


def terms_of(summed: Summed, fit: Fit, is_rough: bool = False) -> tuple[Term, Model]:
    """What the held columns leave of a single gap's contrast, and its fit."""
    crosstab, names = summed.crosstab, [fit.contrast.attribute, *fit.held]

    def around(mean: float, vector: Numbers) -> Term:
        return term(summed, vector, names, mean - vector @ crosstab.weights / crosstab.weight)

    effects = fit.rough_effects if is_rough else fit.effects
    return around(0, fit.remainder[0]), Model(around(crosstab.level, effects), fit.held)


class Scorer:
    def __init__(self, summed: Summed, units: Sequence[Candidate]) -> None:
        self._summed, self._units = summed, units
        self.unit_names = [unit.name for unit in units]
        self._kinds: dict[str, list[int]] = {}
        for i, unit in enumerate(units):
            kind = "texts" if unit.name in summed.unit_columns else "codes"
            self._kinds.setdefault(kind if unit.expression else "rows", []).append(i)

    def of_fits(self, main: Sequence[Fit], others: Sequence[Fit]) -> list[Scored]:
        fits = [*main, *others]
        asked = [terms_of(self._summed, fit, is_rough=fit not in main) for fit in fits]
        spreads = [fit.spread.item() for fit in fits]
        sums = self._sums(asked, spreads)[0]
        return [
            self._scored(model, sums[None, :, i])[0]._replace(diff=fit.diff, spread=spreads[i])
            for i, (fit, (_, model)) in enumerate(zip(fits, asked, strict=True))
        ]

    def of_terms(
        self, xs: Sequence[Term], model: Model, relation: str, skewed: bool
    ) -> list[Scored]:
        """Each term has a spread of 1."""
        step = max(1, _MOST_KEPT // self._summed.cells) if self._units else len(xs)
        found = []
        for some in (xs[start : start + step] for start in range(0, len(xs), step)):
            asked = [(x, model) for x in some]
            sums = self._sums(asked, [1] * len(some), relation=relation, skewed=skewed)[0]
            found += self._scored(model, sums.swapaxes(0, 1))
        return found

    def by_group(self, x: Term, model: Model, relation: str, tag: int) -> dict[int, Scored]:
        """Each value of a tag from its own rows alone, on which the term has a spread of 1."""
        by_group = self._sums([(x, model)], [1], relation=relation, by=f"tag_{tag}")
        sums = np.array(list(by_group.values()))[:, :, 0]
        sums[:, 0, _WHOLE_ROWS] = sums[:, 0, _WHOLE_ROWS].sum(0)
        sums[:, 1:, _WHOLE_UNITS] = sums[:, 1:, _WHOLE_UNITS].sum(0)
        return dict(zip(by_group, self._scored(model, sums), strict=True))

    def _sums(
        self,
        asked: Sequence[tuple[Term, Model]],
        spreads: Sequence[float],
        by: str | None = None,
        skewed: bool = False,
        **context: Any,
    ) -> dict[int, Numbers]:
        """By group. Each array runs over the rows and the units, those asked, and the sums."""
        fits = list(dict.fromkeys(model.fitted for _, model in asked))
        terms = {f"x_{i}": x for i, (x, _) in enumerate(asked)}
        terms |= {f"fit_{i}": fitted for i, fitted in enumerate(fits)}
        context |= {
            "by": by,
            "skewed": skewed,
            "fits": [fits.index(model.fitted) for _, model in asked],
            "spreads": spreads,
            "weight": self._summed.crosstab.weight,
            "kinds": self._kinds,
            "units": [unit.expression for unit in self._units],
        }
        query = with_terms(self._summed, "compare/errors", terms, **context)
        rows = np.array(sorted(self._summed.source.fetch(query)), float)
        rows = np.nan_to_num(rows)  # a key may have no value among the compared rows
        sums = rows[:, 2:].reshape(-1, 1 + len(self._units), len(asked), len(UnitScores._fields))
        return dict(zip(np.unique(rows[:, 0]).astype(int).tolist(), sums, strict=True))

    def _scored(self, model: Model, sums: Numbers) -> list[Scored]:
        """`sums` runs over some coefficients of the model, the rows and the units, and the sums."""
        summed, crosstab, outcome = self._summed, self._summed.crosstab, self._summed.outcome
        # A row that is alone in two columns' values has only one effect.
        *twice, alone = sorted([0, *(summed.alone[name] for name in model.held)])
        effects = model.own + sum(map(crosstab.effects, model.held)) - sum(twice)
        units = as_units(summed, self._units, model.held, model.sides, sums[0, 1:, 0])
        found = []
        for first, *clustered in sums.tolist():
            own = RowScores(*first[: len(RowScores._fields)])
            unevenness = own.exposure * summed.rows / crosstab.weight**2
            found.append(
                Scored(
                    diff=0,
                    spread=1,
                    rows=summed.rows,
                    effects=effects,
                    alone=alone,
                    variance=crosstab.variance,
                    rate=crosstab.level if outcome.yes_no else None,
                    own=own,
                    unevenness=unevenness if outcome.sampled else 1,
                    units={unit: UnitScores(*clustered[i]) for i, unit in units.items()},
                )
            )
        return found
