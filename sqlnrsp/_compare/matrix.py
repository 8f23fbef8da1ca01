"""Gives the crosstab its matrix, in the form that suits the cells."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from typing import Any

import numpy as np

from .._engine.workspace import Session
from .._model.gram import CodedCells, PairTables
from .._model.sparse import Numbers, Pair
from .._source import dialect_named
from .sums import Summed, fetch_table

_MOST_SUMS = 1000  # in one query. PostgreSQL takes 1,664


def add_matrix(summed: Summed) -> None:
    (_add_coded_cells if summed.is_wide else _add_pair_tables)(summed)


def _add_coded_cells(summed: Summed) -> None:
    crosstab, count = summed.crosstab, len(summed.design.sloped)
    numbers = "".join(f"z_{i}, " for i in range(count))
    words = ", ".join(f"tag_{block}" for block in range(len(summed.blocks.sizes)))
    summed.workspace.run("compare/number", tag=summed.cell_tag)
    query = f"select n::double, sum0::double, {numbers}{words} from reduced"
    answer = summed.workspace.connection.execute(query).fetchnumpy()
    weight, total, *rest = map(np.asarray, answer.values())
    z, tags = np.array(rest[:count]).reshape(count, len(weight)), rest[count:]
    places = [summed.places(a)[tags[one.word]] for a, one in enumerate(summed.blocks.digits)]
    crosstab.add_slopes(z @ weight, z**2 @ weight, z @ (total - crosstab.level * weight))
    crosstab.gram = CodedCells(weight, dict(zip(summed.names, places, strict=True)), z)


def _add_pair_tables(summed: Summed) -> None:
    columns, remote, names = summed.blocks.columns, summed.source.remote, summed.names
    parts, pairs = list(combinations(range(1, len(columns)), 2)), {}
    measures = {"n": dialect_named(summed.source.dialect).double(summed.added("n"))}

    def fold(session: Session, rows: str, part: tuple[int, int], asked: Iterable[Any]) -> None:
        """Adds a table of two blocks up by some pairs of their columns."""
        *tags, weight = fetch_table(session, rows, part, "n")
        side = {a: tags[i] for i in (0, 1) for a in columns[part[i]]}
        places = cache(lambda column: summed.places(column)[side[column]])
        for one, other in asked:
            pair = Pair(places(one), places(other), weight)
            pairs[names[one], names[other]] = pair.merged() if len(side) > 2 else pair

    def fill(session: Session) -> None:
        with session.grouping_in_arrays(summed.array_bits):
            for part in waiting:
                rows = "arrived" if remote else f"({summed.tables([part], measures)})"
                fold(session, rows, part, product(*(columns[block] for block in part)))

    for block, own in enumerate(columns[1:], 1):
        fold(summed.workspace, "sided", (0, block), combinations([*own, *columns[0]], 2))
    if parts and remote:
        summed.source.collect(summed.tables(parts, measures), "arrived")
    waiting = iter(parts)
    summed.workspace.share(fill)
    across = _add_slopes(summed) if summed.design.sloped else None
    summed.crosstab.gram = PairTables(summed.crosstab.weights, dict(sorted(pairs.items())), across)


def _add_slopes(summed: Summed) -> Numbers:
    """Gives their rows of the matrix: each number's sums by every value, and with each other."""
    crosstab, count = summed.crosstab, len(summed.design.sloped)
    across, names = np.zeros((count, len(crosstab.weights))), [f"z_{i}" for i in range(count)]
    for block, columns in enumerate(summed.blocks.columns):
        _, tags, *sums = fetch_table(summed.workspace, "sided", (0, block), *names)
        for column in columns:
            places = summed.places(column)[tags]
            across += [np.bincount(places, one, across.shape[1]) for one in sums]
    pairs = list(combinations_with_replacement(range(count), 2))
    terms = [f"n * z_{i} * z_{j}" for i, j in pairs]
    terms += [f"(sum0 - n * level) * {name}" for name in names]
    found: list[float] = []
    for start in range(0, len(terms), _MOST_SUMS):
        some = terms[start : start + _MOST_SUMS]
        found += summed.source.fetch(
            summed.query("compare/products", terms=some, level=crosstab.level)
        )[0]
    products = across[:, -count:]
    for (i, j), value in zip(pairs, found, strict=False):
        products[i, j] = products[j, i] = value
    totals = across[:, crosstab.places[summed.design.attribute]].sum(1)
    crosstab.add_slopes(totals, np.diag(products), np.array(found[-count:]))
    return across
