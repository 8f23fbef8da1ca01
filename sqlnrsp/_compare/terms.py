"""Numbers for each cell, which SQL works out from a fit's effects."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._model.gram import CodedCells
from .._model.sparse import Numbers
from .sums import Summed

_MOST_INDEXED = 50_000  # cells. For more, joins are quicker than an index into a list


@dataclass(frozen=True, eq=False)
class Term:
    lookups: dict[int, Numbers]  # by block, for each value of its tag
    slopes: dict[int, float] = field(default_factory=dict)


def term(summed: Summed, vector: Numbers, names: Iterable[str], constant: float = 0) -> Term:
    """What a vector of the crosstab gives a cell, through the columns in which it is not 0."""
    if isinstance(gram := summed.crosstab.gram, CodedCells):  # SQL is slow to plan so many lookups
        return Term({summed.cell_tag: constant + gram.by_cell(vector)})
    found: dict[int, Any] = {0: np.full(summed.blocks.sizes[0], constant)} if constant else {}
    for column in map(summed.names.index, names):
        block = summed.blocks.digits[column].word
        found[block] = found.get(block, 0) + vector[summed.places(column)]
    slopes = enumerate(vector[list(summed.crosstab.slopes.values())].tolist())
    return Term(found, {i: slope for i, slope in slopes if slope})


def with_terms(summed: Summed, template: str, terms: Mapping[str, Term], **context: Any) -> str:
    """A query that starts from the macro `fitted`, in which each term is a column."""
    blocks = sorted({block for one in terms.values() for block in one.lookups})
    is_joined = not summed.source.remote and (summed.is_wide or summed.cells > _MOST_INDEXED)
    for block in blocks if is_joined else ():
        own = {name: one.lookups[block] for name, one in terms.items() if block in one.lookups}
        places = np.arange(len(next(iter(own.values()))), dtype=np.int32)
        summed.workspace.load(f"effects_{block}", {"place": places} | own)
    context |= {"terms": terms, "blocks": blocks, "joined": is_joined, "outcome": summed.outcome}
    return summed.query(template, **context)
