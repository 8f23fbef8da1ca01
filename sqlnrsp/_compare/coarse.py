"""A question's fine bins, joined into as few as a run has."""

from typing import NamedTuple

import numpy as np

from .._columns.values.coding import ByBin
from .._model.crosstab import Values
from .._model.sparse import Places
from .sums import Summed


class Coarse(NamedTuple):
    numbers: Places  # for each of the column's values, that of the one it becomes
    values: Values


def coarse(summed: Summed, name: str) -> Coarse:
    """A column that has no such bins stays as it is."""
    roles, column = summed.design.roles, summed.crosstab.columns[name]
    coding, bins = roles.attributes[name].coding, roles.survey.options.bins
    if not (isinstance(coding, ByBin) and coding.by_quantiles) or roles.survey.bins == bins:
        return Coarse(np.arange(len(column.values)), column)
    order = [column.values.index(one) for one in coding.names if one in column.values]
    records, groups = column.records[order], np.full(len(column.values), -1)
    groups[order] = bins * (np.cumsum(records) - records) // records.sum()
    kinds, numbers = np.unique(groups, return_inverse=True)
    names = [
        None if kind < 0 else _spanning([str(column.values[i]) for i in order if groups[i] == kind])
        for kind in kinds
    ]
    sums = (np.bincount(numbers, part).astype(float) for part in column[1:])
    return Coarse(numbers, Values(names, *sums))


def _spanning(names: list[str]) -> str:
    """One name for neighbouring bins, in the words of attributes/binning.py."""
    if len(names) == 1:
        return names[0]
    low, high = names[0].partition(" to ")[0], names[-1].rpartition(" to ")[2]
    if low.startswith("under "):
        return high if high.startswith("under ") else f"up to {high}"
    return f"{low} and over" if high.endswith(" and over") else f"{low} to {high}"
