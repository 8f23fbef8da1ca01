"""How attributes and separators are packed into 64-bit keys."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

from .._cells import Cells
from .._engine.errors import InputError, LimitError
from .._engine.names import resolve_names
from .._options import SearchOptions

WORD_BITS = 63  # words are signed, so the top bit stays clear
MAX_SEPARATORS = 1000


@dataclass(frozen=True)
class Cut:
    """A way to split records: by one attribute, or by a set of them for --separator-size."""

    id: int
    attributes: tuple[int, ...]
    size: int  # the number of value combinations, whether or not they occur
    word: int
    shift: int
    mask: int
    compared: bool
    separator: bool


class Layout:
    """Cut i is attribute i; the sets follow. Sets start a new word, as closures ignore them."""

    def __init__(self, cells: Cells, options: SearchOptions) -> None:
        names = cells.attributes
        everything = range(len(names))
        compared, separators = (
            sorted(names.index(name) for name in resolve_names(chosen, names, "analysed attribute"))
            or list(everything)
            for chosen in (options.compare, options.separators)
        )
        if len({*compared, *separators}) < 2:
            raise InputError("--compare and --separators name the same one attribute. Name two.")
        self.separator_size = min(options.separator_size, len(separators), len(names) - 1)
        sizes = range(2, self.separator_size + 1)
        if sum(math.comb(len(separators), size) for size in sizes) > MAX_SEPARATORS:
            raise LimitError(
                f"--separator-size {options.separator_size} makes more than {MAX_SEPARATORS:,} "
                "separators. Lower it, or name fewer attributes with --separators."
            )
        sets = [chosen for size in sizes for chosen in combinations(separators, size)]

        self.cuts: list[Cut] = []
        word = used = 0
        for index, members in enumerate([*((a,) for a in everything), *sets]):
            size = math.prod(cells.domains[a] for a in members)
            bits = (size - 1).bit_length()
            if bits > 31:
                raise LimitError(
                    "A separator would have over two billion value combinations. "
                    "Lower --separator-size, or leave the largest attributes out of --separators."
                )
            if used + max(bits, 1) > WORD_BITS or index == len(names):
                word, used = word + 1, 0
            separator = members[0] in separators
            mask = (1 << bits) - 1
            self.cuts.append(
                Cut(index, members, size, word, used, mask, index in compared, separator)
            )
            used += bits

        self.attributes = self.cuts[: len(names)]
        self.sets = self.cuts[len(names) :]
        self.separators = [cut for cut in self.cuts if cut.separator]
        self.compared = [cut for cut in self.cuts if cut.compared]
        self.words = range(self.attributes[-1].word + 1)
        self.all_words = range(word + 1)
        self.first_slots = list(accumulate(cells.domains, initial=1))
        self.labels = range(len(cells.labels))
        narrow = cells.records < 2**31
        self.count_type = "integer" if narrow else "bigint"
        self.product_type = "bigint" if narrow else "hugeint"
        self.set_type = "bigint" if len(names) <= WORD_BITS else "hugeint"
        self.tally_type = "bigint" if cells.count << len(names) < 2**63 else "hugeint"
        self.value_type = "smallint" if max(cut.size for cut in self.cuts) < 2**15 else "integer"

    @property
    def fits_cube(self) -> bool:
        """The cube holds a population in one word: a bit for each attribute, and its value."""
        bits = sum(cut.mask.bit_length() + 1 for cut in self.attributes)
        return bits <= WORD_BITS and not self.sets

    @property
    def separators_per_pair(self) -> int:
        """The separators that leave the compared attribute out, at the most."""
        return max(
            sum(side.id not in cut.attributes for cut in self.separators) for side in self.compared
        )

    def fields(self, attributes: Sequence[int], word: int) -> int:
        """The bits of one word that these attributes take."""
        cuts = (self.cuts[a] for a in attributes)
        return sum(cut.mask << cut.shift for cut in cuts if cut.word == word)
