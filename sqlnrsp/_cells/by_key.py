"""Adds the source's rows up by each key and attribute, on the source's own engine.

Leaves `key_slots` and `key_sums`, if there are keys.
"""

import math
from dataclasses import dataclass

from .._columns.attributes.keys import Key
from .._columns.values.survey import Survey
from .._engine.workspace import Workspace
from .reduction import Reduction

# The budget for one key: rows of sums, each for one of its values and one value of an attribute.
MOST_SUMS = 1_000_000
MOST_STRATA = 50_000
_SAMPLED_SUMS = 250_000
_LARGE = 10  # times the average unit's rows. So large a unit is in every sample
_HASHES = 16**6


@dataclass(frozen=True)
class SummedKey:
    name: str
    separator: str  # its name as one
    values: int
    placeholder: str | None
    stride: int  # its sums are of one in so many units
    large: list[str]  # but for these, which are all there
    restates: list[bool]  # by label

    @property
    def can_separate(self) -> bool:
        return self.stride == 1 and self.values <= MOST_STRATA


def sum_by_keys(
    workspace: Workspace, survey: Survey, keys: list[Key], reduction: Reduction
) -> list[SummedKey]:
    if not keys:
        return []
    context = reduction.sql
    workspace.run("cells/keys/start", **context)
    samples = [_sample(key, reduction) for key in keys]
    for number, (key, (stride, large)) in enumerate(zip(keys, samples, strict=True)):
        unit, relation = survey.spell(key.expression), survey.relation
        if stride > 1:
            below = f"{_HASHES // stride:06x}"
            relation = survey.query("cells/keys/sample", unit=unit, below=below, large=large)
        rows = reduction.query([unit], relation)
        query = survey.query("cells/keys/fold", reduced=rows, **context)
        survey.source.collect(query, "arrived")
        workspace.run("cells/keys/land", key=number, **context)
    restating = workspace.run("cells/restating", slots="key_slots", binned=[], **context)
    fixed = dict.fromkeys(range(len(keys)), [False] * len(reduction.outcomes)) | dict(restating)
    return [
        SummedKey(
            key.name, key.separator, key.values, key.placeholder, *samples[number], fixed[number]
        )
        for number, key in enumerate(keys)
    ]


def _sample(key: Key, reduction: Reduction) -> tuple[int, list[str]]:
    """Its stride, and its large units."""
    sums = sum(min(key.rows, key.values * field.size) for field in reduction.fields)
    if sums <= MOST_SUMS:
        return 1, []
    large = [
        value for value, rows in key.commonest.items() if rows * key.values > _LARGE * key.rows
    ]
    return math.ceil(sums / _SAMPLED_SUMS), [value for value in large if value != key.placeholder]
