"""Puts a run's doubts to the compared records."""

import numpy as np

from .._columns.values.coding import ByBin
from .._model.crosstab import Crosstab, Values
from .._model.doubts import Doubt, find_doubts
from .._model.gram import Places
from .question import Design
from .sums import Summed


def doubts(design: Design, summed: Summed, groups: dict[str, Places]) -> dict[str, Doubt]:
    columns, (label,) = dict(summed.crosstab.columns), design.roles.labels
    for name, own in groups.items():
        sums = (np.bincount(own, part).astype(float) for part in columns[name][1:])
        columns[name] = Values([None] * (own.max() + 1), *sums)
    cleared = [*design.background, *(key.name for key in design.roles.keys)]
    merged = Crosstab(columns, summed.crosstab.variance)
    return find_doubts(merged, label.outcome, label.column, summed.restating, cleared)


def bins_of_a_run(design: Design, crosstab: Crosstab) -> dict[str, Places]:
    """For each column in fine bins, the coarser bin of each. The doubts are tuned on those."""
    survey, found = design.roles.survey, {}
    for name, column in crosstab.columns.items():
        coding = design.roles.attributes[name].coding
        if isinstance(coding, ByBin) and coding.by_quantiles and survey.bins != survey.options.bins:
            order = [column.values.index(one) for one in coding.names if one in column.values]
            records, groups = column.records[order], np.full(len(column.values), -1)
            groups[order] = survey.options.bins * (np.cumsum(records) - records) // records.sum()
            found[name] = np.unique(groups, return_inverse=True)[1]
    return found
