"""Refuses a fit that would take too long, or too much memory, before any of it is done."""

import math
from collections.abc import Sequence

from .._engine.errors import LimitError
from .blocks import Blocks

WORK_LIMIT = 1e10  # items, times the steps of one solve: some minutes for a whole answer
_FEWEST_STEPS, _MOST_FILLED = 20, 0.9
_BYTES_PER_CODE, _BYTES_PER_PAIR, _BYTES_PER_NUMBER = 16, 48, 16
_SPARED = 100e6  # bytes, under which --memory-limit does not matter


def check(
    blocks: Blocks, cells: int, is_wide: bool, sloped: int, gigabytes: float, effort: float
) -> None:
    sizes = [digit.size for digit in blocks.digits]
    items = cells * len(sizes) if is_wide else blocks.pairs(cells)
    memory = items * _BYTES_PER_PAIR
    if is_wide:
        memory = items * _BYTES_PER_CODE + cells * sloped * _BYTES_PER_NUMBER
    cure = "Hold fewer keys, with --adjust or --exclude"
    if memory > max(_SPARED, gigabytes * 2**30):
        raise LimitError(
            f"Holding these columns takes about {memory / 1e9:.1f} GB, which is over the memory "
            f"limit. {cure}, or raise --memory-limit."
        )
    if (times := items * _steps(sizes, cells) / WORK_LIMIT) > effort:
        raise LimitError(
            f"Holding these columns, with their {sum(sizes):,} values, is {times / effort:.1f} "
            f"times the limit on work. {cure}, or add --effort {math.ceil(times)} and wait."
        )


def _steps(sizes: Sequence[int], cells: int) -> float:
    """As many as unrelated columns take. They grow as the values come near the cells in number."""
    filled = min(_MOST_FILLED, (sum(sizes) - max(sizes)) / cells)
    return _FEWEST_STEPS / (1 - math.sqrt(filled))
