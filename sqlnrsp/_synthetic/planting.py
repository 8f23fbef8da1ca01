"""Lays paradoxes and their equivalents out over the attributes.

The first few attributes are keys. Each paradox takes one combination of their values as its
context, and no other record has it, so no paradox can disturb another.
"""

import random
from dataclasses import dataclass
from typing import Any

from .._engine.errors import InputError, check_choice, check_count
from .strata import SHAPES, Side, plan_sides

_DEFAULT_PARADOXES = 100
_MOST_PARADOXES = 10_000

Rows = list[tuple[list[int], list[int], int]]  # attribute values, labels, copies


@dataclass(frozen=True)
class Design:
    attributes: int
    labels: int
    values: int
    records: int
    shape: str
    sibling: bool
    separator: bool
    statistic: bool
    paradox_size: int | None
    max_distinct: int | None

    def __post_init__(self) -> None:
        check_count("--attributes", self.attributes, 2, 1000)
        check_count("--labels", self.labels, 1, 1000)
        check_count("--values", self.values, 2, 100)
        check_count("--records", self.records, 1, 10**10)
        check_choice("--shape", self.shape, SHAPES)
        if self.attributes < (needed := 2 + self.sibling + self.separator):
            raise InputError(
                f"These equivalences need {needed} attributes. Raise --attributes, "
                "or pass --no-sibling or --no-separator."
            )
        if self.paradox_size is not None:
            check_count("--paradox-size", self.paradox_size, 1)
            if 2 * self.paradox_size > self.records:
                raise InputError(
                    f"Two sides of {self.paradox_size:,} need {2 * self.paradox_size:,} records. "
                    "Raise --records, or lower --paradox-size."
                )
        if self.max_distinct is not None:
            check_count("--max-distinct", self.max_distinct, self.distinct_per_paradox)

    @property
    def distinct_per_paradox(self) -> int:
        """Two sides, each stratum in two parts, each part with both outcomes."""
        return 2 * self.values * 2 * 2

    @property
    def most_keys(self) -> int:
        """Scenario 3 takes two attributes for sibling equivalence."""
        return max(0, self.attributes - 2 - 2 * self.sibling - self.separator)

    @property
    def paradoxes(self) -> int:
        size = self.paradox_size or max(50 * self.values, self.records // (2 * _DEFAULT_PARADOXES))
        limits = [self.records // (2 * size), self.values**self.most_keys, _MOST_PARADOXES]
        if self.max_distinct:
            limits.append(self.max_distinct // self.distinct_per_paradox)
        count = max(1, min(limits))
        if self.sibling:
            return count
        # In a full grid of contexts no key is redundant, so no sibling arises by chance.
        row = max(self.values**n for n in range(15) if self.values**n <= count)
        return int(count // row * row)


def attribute_name(index: int) -> str:
    return f"X{index + 1}"


def label_name(index: int) -> str:
    return f"Y{index + 1}"


def value_name(code: int) -> str:
    return f"v{code + 1}"


def plant(design: Design, seed: int) -> tuple[Rows, list[dict[str, Any]]]:
    """The distinct records with their copies, and the manifest."""
    draw = random.Random(seed)
    count = design.paradoxes
    keys = next(n for n in range(design.most_keys + 1) if design.values**n >= count)
    size, extra = divmod(design.records, 2 * count)
    rows: Rows = []
    manifest = []
    for index in range(count):
        sizes = size + (2 * index < extra), size + (2 * index + 1 < extra)
        sides = plan_sides(sizes, design.values, design.shape, draw)
        digits = [index // design.values**key % design.values for key in range(keys)]
        if design.sibling and keys:  # so that the last key takes every value too
            digits[-1] = sum(digits) % design.values
        paradox = _Paradox(design, dict(enumerate(digits)), index, draw)
        rows += paradox.rows(sides)
        manifest.append(paradox.describe(sides))
    return rows, manifest


class _Paradox:
    """The role of every attribute within one context."""

    def __init__(
        self, design: Design, context: dict[int, int], index: int, draw: random.Random
    ) -> None:
        self._design, self._context, self._draw = design, context, draw
        free = self._shuffled(range(len(context), design.attributes))
        values = range(design.values)
        if design.sibling:
            self._compared = {free.pop(): self._shuffled(values)[:2]}
        else:  # the same in every context, so that a wider context always adds to both sides
            self._compared = {free.pop(free.index(max(free))): [0, 1]}
        self._separators = {free.pop(): self._shuffled(values) for _ in range(1 + design.separator)}
        self._scenario = 1 + index % (3 if len(free) > 1 else 2) if design.sibling else None
        if self._scenario in (2, 3):  # a second attribute tells the same two sides apart
            self._compared[free.pop()] = self._shuffled(values)[:2]
        self._implied: dict[int, int] = {}
        if self._scenario in (1, 3):  # the context implies further conditions
            self._implied = {a: self._shuffled(values)[0] for a in free[: (len(free) + 1) // 2]}
        self._fillers = free[len(self._implied) :]
        self._labels = self._shuffled(range(design.labels))[: None if design.statistic else 1]

    def _shuffled(self, items: range) -> list[int]:
        # Only random() is promised to repeat across Python versions.
        return sorted(items, key=lambda _: self._draw.random())

    def rows(self, sides: tuple[Side, Side]) -> Rows:
        rows = []
        for number, side in enumerate(sides):
            for stratum, (records, positives) in enumerate(
                zip(side.records, side.positives, strict=True)
            ):
                fixed = self._context | self._implied
                fixed |= {a: pair[number] for a, pair in self._compared.items()}
                fixed |= {a: order[stratum] for a, order in self._separators.items()}
                # Each filler has two values in a stratum, so it is no equivalent by chance.
                fillers = {a: self._shuffled(range(self._design.values))[:2] for a in self._fillers}
                half, half_positives = records // 2, positives // 2
                parts = [(half, half_positives), (records - half, positives - half_positives)]
                for part, (n, p) in enumerate(parts):
                    cell = fixed | {a: pair[part] for a, pair in fillers.items()}
                    codes = [cell[a] for a in range(self._design.attributes)]
                    rows += [(codes, self._outcomes(y), k) for y, k in ((1, p), (0, n - p)) if k]
        return rows

    def _outcomes(self, planted: int) -> list[int]:
        return [
            planted if label in self._labels else int(self._draw.random() < 0.5)
            for label in range(self._design.labels)
        ]

    def describe(self, sides: tuple[Side, Side]) -> dict[str, Any]:
        def stated(context: dict[int, int], attribute: int) -> dict[str, Any]:
            return {
                "context": {attribute_name(a): value_name(v) for a, v in sorted(context.items())},
                "attribute": attribute_name(attribute),
                "value_1": value_name(self._compared[attribute][0]),
                "value_2": value_name(self._compared[attribute][1]),
            }

        compared = list(self._compared)
        return {
            **stated(self._context, compared[0]),
            "separators": sorted([attribute_name(a)] for a in self._separators),
            "labels": sorted(map(label_name, self._labels)),
            "n_1": sum(sides[0].records),
            "n_2": sum(sides[1].records),
            "positives_1": sum(sides[0].positives),
            "positives_2": sum(sides[1].positives),
            "sibling_scenario": self._scenario,
            "sibling": self._scenario and stated(self._context | self._implied, compared[-1]),
        }
