"""Packs codes into the 64-bit words of a tag."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

WORD_BITS = 63  # words are signed, so the top bit stays clear


@dataclass(frozen=True)
class Bits:
    size: int  # its codes are 0 to one less than this
    word: int
    shift: int
    mask: int

    @property
    def stride(self) -> int:
        return 1 << self.shift


@dataclass(frozen=True)
class Digit:
    """A place in a word that wastes no bits. Its code is `word // stride % size`."""

    size: int
    word: int
    stride: int


def pack(sizes: Iterable[int], word: int = 0) -> list[Bits]:
    """Fields in order, from this word on."""
    fields, used = [], 0
    for size in sizes:
        bits = (size - 1).bit_length()
        if used + max(bits, 1) > WORD_BITS:
            word, used = word + 1, 0
        fields.append(Bits(size, word, used, (1 << bits) - 1))
        used += bits
    return fields


def mask_in(fields: Iterable[Bits], word: int) -> int:
    """The bits of one word that these take."""
    return sum(field.mask << field.shift for field in fields if field.word == word)


def masks(fields: Sequence[Bits], words: int) -> list[int]:
    return [mask_in(fields, word) for word in range(words)]
