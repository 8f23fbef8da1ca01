"""The four disturbances of one group, drawn on counts. docs/evidence.md states the choices made.

Arrays are indexed by side, stratum and trial.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._kinds import KINDS, Disturbed
from .._store.members import least_contexts
from .._store.records import Group, Run

Counts = NDArray[np.int64]
Rates = NDArray[np.float64]
Outcomes = NDArray[np.bool_]

_VALUES_AT_ONCE = 500_000
_MOST_FOR_EXACT_DRAWS = 10**9 - 1  # NumPy's limit


class Trials:
    def __init__(
        self,
        group: Group,
        run: Run,
        domains: dict[str, int],
        share: float,
        seed: int,
    ) -> None:
        self._group, self._run = group, run
        self._alterable = {name: size for name, size in sorted(domains.items()) if size > 1}
        self._n = np.array([stratum.n for stratum in group.strata]).T
        self._rates = np.array([stratum.rates for stratum in group.strata]).T
        self._positives = np.array([(s.positives_1, s.positives_2) for s in group.strata]).T
        self._yes_no = run.outcomes[group.labels[0]].yes_no
        if not self._yes_no:
            # Ties are judged on the scale of a rate.
            present = self._rates[self._n > 0]
            self._rates = (self._rates - present.min()) / np.ptp(present)
        self._drawn = math.ceil(Fraction(str(share)) * int(self._n.sum()))
        # A stream of its own for each group: its rates do not depend on which others are studied.
        self._random = np.random.default_rng([seed, int(group.group_id[1:], 16)])

    def survival(self, trials: int) -> dict[str, float | None]:
        def rate(disturb: Callable[[int], Outcomes]) -> float:
            step = max(1, _VALUES_AT_ONCE // self._n.size)
            sizes = (min(step, trials - done) for done in range(0, trials, step))
            return sum(int(disturb(size).sum()) for size in sizes) / trials

        group = self._group
        return {
            "label_survival": rate(self._flip_labels) if self._yes_no else None,
            "coverage_survival": rate(self._move_records),
            "sibling_survival": rate(self._alter_any) if group.sibling_equivalent else None,
            "separator_survival": rate(self._alter_others) if group.separator_equivalent else None,
        }

    def _draw(self, counts: Counts, trials: int) -> Counts:
        """How many records each count gives up, without replacement, in each trial."""
        flat = counts.ravel()
        present, total = np.flatnonzero(flat), int(flat.sum())
        drawn = np.zeros((len(flat), trials), np.int64)
        if total > _MOST_FOR_EXACT_DRAWS:
            sample = self._random.multinomial(self._drawn, flat[present] / total, trials)
            sample = np.minimum(sample, flat[present])
        else:
            few = self._drawn < 4 * len(present) and total < 10**6
            sample = self._random.multivariate_hypergeometric(
                flat[present], self._drawn, trials, method="count" if few else "marginals"
            )
        drawn[present] = sample.T
        return drawn.reshape(*counts.shape, trials)

    def _flip_labels(self, trials: int) -> Outcomes:
        lost, gained = self._draw(np.stack([self._positives, self._n - self._positives]), trials)
        n = self._n[..., None]
        return self._holds(n, (self._positives[..., None] - lost + gained) / np.maximum(n, 1))

    def _move_records(self, trials: int) -> Outcomes:
        drawn = self._draw(self._n, trials)
        n = self._n[..., None] - drawn
        for side in (0, 1):
            held = np.flatnonzero(self._n[side])
            for stratum in held:
                others = held[held != stratum] if len(held) > 1 else held
                leaving = drawn[side, stratum]
                if len(others) == 1:
                    n[side, others[0]] += leaving
                else:
                    some = np.flatnonzero(leaving)
                    arrivals = self._random.multinomial(
                        leaving[some], [1 / len(others)] * len(others)
                    )
                    n[side][np.ix_(others, some)] += arrivals.T
        return self._holds(n, self._rates[..., None])

    def _holds(self, n: Counts, rates: Rates) -> Outcomes:
        """Whether each trial is still a paradox of the run's kind, in the same direction."""
        shared = (n[0] > 0) & (n[1] > 0)
        overall_rates = (n * rates).sum(axis=1) / n.sum(axis=1)
        overall = overall_rates[0] - overall_rates[1]
        within = rates[0] - rates[1]

        def everywhere(test: Outcomes) -> Outcomes:
            return np.asarray((test | ~shared).all(axis=0) & shared.any(axis=0))

        weights = n[0] / np.maximum(n[0] + n[1], 1) * n[1]
        adjusted = (weights * within).sum(axis=0) / np.maximum(weights.sum(axis=0), 0.5)
        direction = 1 if self._group.overall_diff > self._group.adjusted_diff else -1
        disturbed = Disturbed(overall, adjusted, within, everywhere, direction)
        return np.asarray(KINDS[self._run.kind].survives(disturbed))

    def _alter_any(self, trials: int) -> Outcomes:
        """An altered record leaves just those members that have a condition on the attribute.

        So whichever records are drawn, the members still agree if all have one, or none has.
        """
        needs = least_contexts(self._group, self._run)
        least = [need | {attribute} for attribute, options in needs.items() for need in options]
        in_some = set().union(*least)
        depth = self._run.max_depth
        if (
            depth is None or min(map(len, least)) <= depth
        ):  # some context has room for any condition
            one, other = self._group.upper_bounds
            in_some |= {name for name, _ in one.items() & other.items()}
        telling = in_some - frozenset.intersection(*least)
        return self._random.choice([name not in telling for name in self._alterable], trials)

    def _alter_others(self, trials: int) -> Outcomes:
        """The separators keep their values, so they cut alike while a shared stratum is left."""
        group = self._group
        separators = {name for names in group.separators for name in names}
        altered = self._random.choice([n for n in self._alterable if n not in separators], trials)
        compared = altered == group.attribute
        leaving = self._draw(self._n, trials) * (compared | np.isin(altered, list(group.context)))
        crossing = self._random.binomial(
            leaving * compared, 1 / (self._alterable[group.attribute] - 1)
        )
        n = self._n[..., None] - leaving + crossing[::-1]
        return np.asarray(((n[0] > 0) & (n[1] > 0)).any(axis=0))
