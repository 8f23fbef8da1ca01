"""Rough inverses of a fit's matrix, by which the solver chooses its steps."""

import numpy as np

from .gram import CodedCells, PairTables
from .sparse import Numbers, Places

_RIDGE = 1e-6
_DIRECT = 64  # rows of a triangle, under which halving it gains nothing


class Inverse:
    """Exact for the small columns together with one key. Any other key goes by its diagonal."""

    def __init__(
        self, gram: PairTables | CodedCells, scales: Numbers, small: Places, key: Places
    ) -> None:
        """`scales` is 1 over the diagonal, or 0 where a place is not in the fit."""
        self._scales, self._small, self._key = scales / (1 + _RIDGE), small, key
        roots = np.sqrt(scales[small])
        self._across = gram.between(small, key)
        taken = self._across * np.sqrt(self._scales[key])
        scaled = (gram.between(small, small) - taken @ taken.T) * np.outer(roots, roots)
        # Kept as a root, since rounding would leave the inverse itself indefinite.
        lower = np.linalg.cholesky(scaled + _RIDGE * np.eye(len(small)))
        self._root = _inverted(lower) * roots

    def __call__(self, left: Numbers) -> Numbers:
        step = left * self._scales
        rest = left[:, self._small] - step[:, self._key] @ self._across.T
        step[:, self._small] = own = rest @ self._root.T @ self._root
        step[:, self._key] -= own @ self._across * self._scales[self._key]
        return step


def _inverted(lower: Numbers) -> Numbers:
    """Of a triangle. NumPy's general inverse takes four times as long."""
    if len(lower) <= _DIRECT:
        return np.linalg.inv(lower).astype(float)
    half, found = len(lower) // 2, np.zeros_like(lower)
    found[:half, :half], found[half:, half:] = map(
        _inverted, (lower[:half, :half], lower[half:, half:])
    )
    found[half:, :half] = -found[half:, half:] @ lower[half:, :half] @ found[:half, :half]
    return found
