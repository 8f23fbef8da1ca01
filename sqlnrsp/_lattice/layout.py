"""How attributes and separators are packed into 64-bit tags."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import accumulate, combinations

from .._cells import Cells
from .._cells.packing import WORD_BITS, Bits, mask_in, pack
from .._engine.errors import InputError, LimitError
from .._engine.names import resolve_names
from .._options import SearchOptions

MAX_SEPARATORS = 1000


@dataclass(frozen=True)
class Axis(Bits):
    """A way to split records: by one attribute, or by a set of them for --separator-size.

    A set has a code for every combination of values, whether or not it occurs.
    """

    id: int
    attributes: tuple[int, ...]
    compared: bool
    separator: bool


def _choose(
    options: SearchOptions, attributes: list[str], keys: list[str]
) -> tuple[list[str], list[str]]:
    """What may be compared, and what may separate."""
    compared = resolve_names(options.compare, [*attributes, *keys], "analysed attribute")
    if only_keys := [name for name in compared if name not in attributes]:
        raise InputError(
            f"{only_keys[0]!r} is a key, and so no side in a run. Drop it from --compare, or "
            "name it in --attributes."
        )
    separators = resolve_names(options.separators, [*attributes, *keys], "analysed attribute")
    compared, separators = compared or attributes, separators or [*attributes, *keys]
    if len({*compared, *separators}) < 2:
        raise InputError("--compare and --separators name the same one attribute. Name two.")
    return compared, separators


class Layout:
    """Axis i is attribute i; the sets follow. Sets start a new word, as closures ignore them."""

    def __init__(self, cells: Cells, options: SearchOptions) -> None:
        names = self.names = cells.names
        everything = range(len(names))
        keys = [key.name for key in cells.keys]
        chosen = _choose(options, names, keys)
        compared, separators = ([a for a in everything if names[a] in some] for some in chosen)
        # Keys separate only the splits, in which their numbers follow those of the axes.
        self.keys = cells.keys
        self.key_separators = [
            k for k, key in enumerate(cells.keys) if key.name in chosen[1] and key.can_separate
        ]
        self.separator_size = min(options.separator_size, len(separators), len(names) - 1)
        sizes = range(2, self.separator_size + 1)
        if sum(math.comb(len(separators), size) for size in sizes) > MAX_SEPARATORS:
            raise LimitError(
                f"--separator-size {options.separator_size} makes more than {MAX_SEPARATORS:,} "
                "separators. Lower it, or name fewer attributes with --separators."
            )
        sets = [some for size in sizes for some in combinations(separators, size)]

        sizes_of_sets = [math.prod(cells.fields[a].size for a in members) for members in sets]
        if max(sizes_of_sets, default=0) > 2**31:
            raise LimitError(
                "A separator would have over two billion value combinations. "
                "Lower --separator-size, or leave the largest attributes out of --separators."
            )
        fields = cells.fields + pack(sizes_of_sets, cells.fields[-1].word + 1)
        self.axes = [
            Axis(
                id=i,
                attributes=members,
                compared=i in compared,
                separator=members[0] in separators,
                **asdict(field),
            )
            for i, (field, members) in enumerate(
                zip(fields, [*((a,) for a in everything), *sets], strict=True)
            )
        ]
        self.attributes, self.sums = self.axes[: len(names)], cells.sums.columns
        self.words = range(self.attributes[-1].word + 1)
        self.log_combinations = sum(math.log(axis.size) for axis in self.attributes)
        self.sets = self.axes[len(names) :]
        self.separators = [axis for axis in self.axes if axis.separator]
        self.compared = [axis for axis in self.axes if axis.compared]
        self.all_words = range(self.axes[-1].word + 1)
        self.first_slots = list(accumulate((field.size for field in cells.fields), initial=1))
        self.outcomes, self.totals = cells.outcomes, cells.sums.totals
        self.counts = cells.sums.counts
        self.records = cells.sums.records.name  # the column that the support goes by
        self.sampled, self.mean_weight = cells.outcomes[0].sampled, cells.mean_weight
        self.labels = range(len(cells.outcomes))
        self.count_type, weight = cells.sums.weight.type, cells.sums.weight.bound
        widest = max(self.totals, key=lambda total: total.bound)
        largest, self.total_type = widest.bound, widest.type
        self.product_type = "bigint" if largest * weight < 2**62 else "hugeint"
        # Whether two differences can be compared by multiplying out all four denominators.
        self.fits_four_factors = largest * weight**3 < 2**124
        self.set_type = "bigint" if len(names) <= WORD_BITS else "hugeint"
        self.tally_type = "bigint" if cells.count << len(names) < 2**63 else "hugeint"
        self.value_type = "smallint" if max(axis.size for axis in self.axes) < 2**15 else "integer"

    @property
    def labels_by_tests(self) -> dict[str, list[int]]:
        labels: dict[str, list[int]] = {}
        for label, outcome in enumerate(self.outcomes):
            labels.setdefault(outcome.tests, []).append(label)
        return labels

    @property
    def fits_cube(self) -> bool:
        """The cube holds a population in one word: a bit for each attribute, and its value."""
        bits = sum(axis.mask.bit_length() + 1 for axis in self.attributes)
        return bits <= WORD_BITS and not self.sets

    @property
    def separators_per_pair(self) -> int:
        """The separators that leave the compared attribute out, at the most."""
        return max(
            sum(side.id not in axis.attributes for axis in self.separators)
            for side in self.compared
        )

    def fields(self, axes: Iterable[Axis], word: int) -> int:
        """For the templates."""
        return mask_in(axes, word)

    def members(self, axis: Axis) -> list[Axis]:
        return [self.axes[a] for a in axis.attributes]

    def top_bits(self, word: int) -> int:
        """Of each attribute's field."""
        return sum((a.mask + 1) // 2 << a.shift for a in self.attributes if a.word == word)
