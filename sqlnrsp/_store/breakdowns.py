"""Reads the figures behind splits and stories."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from .._columns.column_role import ID
from .._engine.sql import literal, render
from .figures import NOTHING, Breakdown, Layer, Part
from .records import Category, Claim, Setting, Stratum, record
from .store import Store

_PLACE = ("attribute_1", "attribute_2", "value_1", "value_2")
_Crosstab = dict[tuple[str | None, str | None], tuple[int, list[float], float]]


class Breakdowns:
    """It needs no `run` row, so it can work before the search ends."""

    def __init__(self, store: Store, setting: Setting) -> None:
        self._store, self._labels, self._keys = store, setting.labels, setting.keys or []
        self.categories = cache(self._categories)

    def _categories(self, attribute: str) -> list[Category]:
        chosen = f"from {self._store.prefix}.categories where attribute = {literal(attribute)}"
        return [record(Category, row) for row in self._store.dicts(f"{chosen} order by 1")]

    def __call__(self, claims: Sequence[Claim]) -> list[Breakdown]:
        whole = [claim for claim in claims if claim.split_id]
        crosstabs = self._crosstabs((claim.attribute, claim.separator) for claim in whole)
        strata = self._strata([claim for claim in claims if not claim.split_id])
        return [
            self._of_table(claim, crosstabs[claim.attribute, claim.separator])
            if claim.split_id
            else self._of_group(claim, strata[claim.group_id, claim.label])
            for claim in claims
        ]

    def _of_table(self, claim: Claim, crosstab: _Crosstab) -> Breakdown:
        values, label = [claim.value_1, claim.value_2], self._labels.index(claim.label)
        if claim.is_trend:
            steps = {
                c.step: c.value for c in self.categories(claim.attribute) if c.step is not None
            }
            values = [steps[step] for step in sorted(steps)]
        layers = []
        for category in self.categories(claim.separator):
            found = [crosstab.get((value, category.value)) for value in values]
            if any(found):
                parts = [Part(one[0], one[1][label], one[2]) if one else NOTHING for one in found]
                layers.append(Layer({claim.separator: category.value}, parts))
        return Breakdown(values, layers, claim.is_trend, self._is_key(claim.separator))

    def _is_key(self, separator: str) -> bool:
        """An attribute may have the name of a key whose numbers it puts in bins."""
        if separator in self._keys:
            return not self.categories(separator + ID)
        return separator.removesuffix(ID) in self._keys

    def _of_group(self, claim: Claim, strata: list[Stratum]) -> Breakdown:
        layers = [Layer(s.stratum, list(map(Part, s.n, s.rates, s.weights))) for s in strata]
        if len(names := list(layers[0].stratum)) == 1 and names[0] != claim.separator:
            # The group names a twin of the story's separator.
            twins = dict(
                iter(self._crosstabs([(names[0], claim.separator)])[names[0], claim.separator])
            )
            layers = [Layer({claim.separator: twins[a.stratum[names[0]]]}, a.parts) for a in layers]
        return Breakdown([claim.value_1, claim.value_2], layers, is_trend=False)

    def _crosstabs(self, pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], _Crosstab]:
        found: dict[tuple[str, str], _Crosstab] = defaultdict(dict)
        if wanted := [sorted(pair) for pair in pairs]:
            query = render("store/crosstabs", schema=self._store.prefix, pairs=wanted)
            for row in self._store.dicts(query):
                one, other, value_1, value_2 = (row[name] for name in _PLACE)
                sums = row["records"], row["rates"], row.get("weight") or row["records"]
                found[one, other][value_1, value_2] = found[other, one][value_2, value_1] = sums
        return found

    def _strata(self, claims: list[Claim]) -> dict[tuple[str | None, str], list[Stratum]]:
        found: dict[tuple[str | None, str], list[Stratum]] = defaultdict(list)
        if ids := ", ".join(literal(claim.group_id) for claim in claims):
            for row in self._store.dicts(
                f"from {self._store.prefix}.strata where group_id in ({ids})"
            ):
                found[row["group_id"], row["label"]].append(record(Stratum, row))
        return found
