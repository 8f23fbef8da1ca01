"""Says what stands out from chance in a league: swaps, the ends, and gaps from a reference."""

from collections.abc import Collection

import numpy as np

from .._model.chance import are_scattered, critical, q_values
from .._model.errors import student
from .._model.limits import CHANCE, NORMAL_95
from .._model.sparse import Numbers
from .._model.verdicts import Estimate
from .league import League, Pairs
from .standings import Order, Told

# A value with fewer rows shows too little of its own spread, and one odd row may be all there is.
_FEWEST_ROWS = 10
_NEIGHBOURS = 5  # of each end, and of the clearest pairs


class Ordering:
    def __init__(
        self, plain: League, league: League, names: list[str], reference: int | None
    ) -> None:
        """`names` are those of all values, and `reference` is the number of one."""
        self._plain, self._league, numbers = plain, league, league.numbers.tolist()
        self._names = [names[number] for number in numbers]
        self._count = len(numbers) * (len(numbers) - 1) // 2
        self._is_solid = np.array([plain.scores[k].size > _FEWEST_ROWS - 0.5 for k in numbers])
        self._reference = numbers.index(reference) if reference in numbers else None
        self._others = [i for i in range(len(numbers)) if i != self._reference]
        wanted = [] if self._reference is None else [(i, self._reference) for i in self._others]
        if any(one.units for one in league.scores):
            # What units share cancels in a pair, and the errors of two levels cannot show that.
            before, after = self._scores(())
            swaps, order = self._swaps(before, after), np.argsort(-league.levels).tolist()
            plain.refine([(numbers[i], numbers[j]) for i, j in swaps])
            clearest = np.unravel_index(np.argsort(-after, None)[:_NEIGHBOURS], after.shape)
            wanted += [(order[0], i) for i in order[1 : 1 + _NEIGHBOURS]]
            wanted += [(i, order[-1]) for i in order[-1 - _NEIGHBOURS : -1]]
            wanted += [*zip(*(part.tolist() for part in clearest), strict=True), *swaps]
        league.refine(wanted)

    def told(self, units: Collection[str] | None = None) -> Told:
        """With all units, or just those."""
        (before, after), names, own = (
            self._scores(units),
            self._names,
            self._league.estimates(units),
        )
        order = np.argsort(-self._league.levels, kind="stable").tolist()
        swaps = [(names[i], names[j]) for i, j in self._swaps(before, after)]
        differing = [name for name, (_, q) in self.from_reference(units).items() if q <= CHANCE]
        clearest = (after * np.outer(self._is_solid, self._is_solid)).max()
        solid = [one for one, is_solid in zip(own, self._is_solid, strict=True) if is_solid]
        is_apart = differing or clearest > critical(self._count, CHANCE) or are_scattered(solid)
        verdict: Order = "swaps" if swaps else "differs" if is_apart else "chance"

        def end(order: list[int], scores: Numbers) -> list[str]:
            """The first, and those that cannot be told from it or from the first solid one."""
            solid = next((i for i in order if self._is_solid[i]), order[1])
            return [names[i] for i in order if min(scores[[order[0], solid], i]) <= NORMAL_95]

        return Told(
            verdict=verdict if own[0].error else "exact",
            swaps=swaps,
            highest=end(order, after),
            lowest=end(order[::-1], -after),
            differing=differing,
            few=[
                name for name, is_solid in zip(names, self._is_solid, strict=True) if not is_solid
            ],
        )

    def from_reference(
        self, units: Collection[str] | None = None
    ) -> dict[str, tuple[Estimate, float]]:
        """Each other value's gap and q-value."""
        if self._reference is None:
            return {}
        own = Pairs(*(part[self._others, self._reference] for part in self._league.pairs(units)))
        is_tested = self._is_solid[self._others] & self._is_solid[self._reference]
        rows = np.transpose([*own, q_values(own.scores * is_tested)]).tolist()
        return {
            self._names[i]: (Estimate(diff, error, error * student(freedom)), q)
            for i, (diff, error, freedom, q) in zip(self._others, rows, strict=True)
        }

    def faded(self, told: Told) -> tuple[str, str] | None:
        """Where nothing is clear like for like, the clearest pair overall, if that stands out."""
        reference, numbers = self._reference, self._league.numbers.tolist()
        is_clear = told.verdict != "chance" if reference is None else bool(told.differing)
        if is_clear or told.verdict == "exact":
            return None
        scores = np.abs(self._scores(None)[0]) * np.outer(self._is_solid, self._is_solid)
        if reference is None:
            pair, tests = sorted(np.argwhere(scores == scores.max())[0].tolist()), self._count
        else:
            pair, tests = [int(scores[:, reference].argmax()), reference], len(self._others)
        (i, j), bar = pair, critical(tests, CHANCE)
        if not scores[i, j]:
            return None
        if any(one.units for one in self._plain.scores):
            self._plain.refine([(numbers[i], numbers[j])])
        return (self._names[i], self._names[j]) if abs(self._scores(None)[0][i, j]) > bar else None

    def _scores(self, units: Collection[str] | None) -> tuple[Numbers, Numbers]:
        """Of the pairs, overall and like for like."""
        among = np.ix_(self._league.numbers, self._league.numbers)
        return self._plain.pairs(units).scores[among], self._league.pairs(units).scores

    def _swaps(self, before: Numbers, after: Numbers) -> list[tuple[int, int]]:
        """Both orders must stand out. The clearest comes first."""
        scores = np.minimum(-before, after).round(6) * np.outer(self._is_solid, self._is_solid)
        found = np.argwhere(scores > critical(self._count)).tolist()
        return sorted(((i, j) for i, j in found), key=lambda pair: -scores[pair])
