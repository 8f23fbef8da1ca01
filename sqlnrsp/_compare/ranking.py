"""From a source and a question to the figures of a ranking."""

from collections import Counter
from typing import TypeVar

import numpy as np

from .._model.fit import Contrast
from .._model.limits import HALF, LEAST_SPREAD, UNCHANGED
from .._model.verdicts import Estimate, moved
from .._outcomes import Grid
from . import forks
from .answering import about, check_denominators, counts
from .choosing import Choice, by_size, choose, turn, turned
from .compared import find_value
from .figures import ROWS, Fork, interval
from .groups import Groups
from .league import League
from .ordering import Ordering
from .question import Question
from .scoring import Scorer
from .standings import OtherRanking, Placed, Standing, Standings, Told
from .sums import Summed
from .units import candidates

_Standings = TypeVar("_Standings", bound=Standings)
_NOTHING_TOLD = Told("no_figure", [], [], [], [], [])


def ranking(kind: type[_Standings], summed: Summed, question: Question) -> _Standings:
    design, crosstab, grid = summed.design, summed.crosstab, summed.outcome.grid
    own, column = design.attribute, crosstab.columns[design.attribute]
    names = [str(value) for value in column.values]
    check_denominators(summed.outcome, own, names, column.weight)
    reference = None
    if question.reference is not None:
        commonest = [names[i] for i in np.argsort(-column.records, kind="stable")]
        reference = names.index(find_value(question.reference, own, commonest))
    with summed.workspace.stage("fit"):
        # The plain order stands for the whole league where columns and units are chosen.
        places = np.argsort(np.argsort(column.total / column.weight, kind="stable")).tolist()
        contrast, traits = Contrast(crosstab, own, places), _traits(summed)
        choice = choose(summed, contrast, traits)
        scorer = Scorer(summed, candidates(summed, contrast))
        groups = Groups(summed, "tag_0", summed.digit(own).size)
        plain = League(groups, [], scorer)
        main = League(groups, choice.fit.held, scorer) if choice.fit.held else plain
    if len(main.numbers) < 2:
        choice = choice._replace(to_drop=[n for n in choice.held if n in traits] or choice.held)
    values, told, turned_told = _plain(summed, plain), _NOTHING_TOLD, {}
    others: dict[str, League] = {}
    found: list[Fork] = []
    if not choice.to_drop:
        with summed.workspace.stage("errors"):
            ordering = Ordering(plain, main, names, reference)
            told = ordering.told()
            _add_figures(values, main, ordering, grid)
            others, found = _others(summed, choice, groups, scorer, plain, main)
            for name in (fork.column for fork in found):
                turned_told[name] = Ordering(plain, others[name], names, reference).told()
    units = Counter(one.unit for one in (plain if choice.to_drop else main).estimates() if one.unit)
    unit = max(sorted(units), key=units.__getitem__, default=None)
    if unit and not (design.units.named or choice.to_drop):
        independent = ordering.told([ROWS])
        if (independent.verdict, independent.differing) != (told.verdict, told.differing):
            found.append(forks.of_unit(design, choice, unit))
            turned_told.setdefault(unit, independent)
    faded = None
    if not (choice.to_drop or found or main is plain):  # two readings leave no room for it
        with summed.workspace.stage("errors"):
            faded = ordering.faded(told)
    if reference is not None and values[reference]["adjusted"] is not None:
        values[reference]["adjusted_diff"] = 0.0
    return kind(
        **about(summed, choice, question),
        unit=unit,
        overall=grid.level(crosstab.level),
        values=sorted(values, key=lambda v: (v["adjusted_rank"] or np.inf, v["overall_rank"])),
        swaps=told.swaps,
        highest=told.highest,
        lowest=told.lowest,
        no_figure=[one["value"] for one in values if one["adjusted"] is None],
        reference=None if reference is None else names[reference],
        verdict="depends" if found else told.verdict,
        likely_verdict=told.verdict,
        alternatives={
            name: OtherRanking(
                held=name not in choice.held,
                values={names[k]: one for k, one in _placed(league, grid).items()},
            )
            for name, league in others.items()
        },
        _given=told,
        _turned=turned_told,
        _forks=found,
        _faded=faded,
        _may_be_codes=design.compared.reading.whole and not question.bins_given,
    )


def _traits(summed: Summed) -> list[str]:
    """Columns that the ranked one nearly decides, as a store does its region.

    With one of them held, only values that share it could be compared.
    """
    crosstab, own, found = summed.crosstab, summed.design.attribute, []
    for name in summed.design.candidates:
        sizes = crosstab.columns[name].weight
        spread = crosstab.weight - sizes @ sizes / crosstab.weight
        if 1 < len(sizes) <= crosstab.size(own) and not crosstab.are_twins(name, own):
            _, values, weight = summed.by_side(name)[0].merged()
            left = crosstab.weight - weight**2 @ (1 / crosstab.weights[values])
            found += [name] if left < LEAST_SPREAD * spread else []
    return found


def _others(
    summed: Summed, choice: Choice, groups: Groups, scorer: Scorer, plain: League, main: League
) -> tuple[dict[str, League], list[Fork]]:
    """The leagues with one decision turned round, and the choices that they leave open."""
    noises = plain.scores[0].noise, main.scores[0].noise
    parts = forks.likely_parts(summed.design, choice, *noises)
    fits = turned(summed, choice) | turn(summed, choice, parts)
    leagues = {name: League(groups, fit.held, scorer) for name, fit in fits.items()}
    leagues = {
        name: one
        for name, one in leagues.items()
        if len(one.numbers) > 1 and one.sizes.sum() > HALF * main.sizes.sum()
    }
    without = {name: leagues[name].scores[0].noise for name in parts if name in leagues}
    deciding = [name for name, one in leagues.items() if _differ(main, one)]
    return leagues, [*forks.of_parts(*noises, without), *forks.of_doubts(choice, deciding)]


def _differ(one: League, other: League) -> bool:
    """A value moves beyond chance, and either the order changes or the move is large."""
    shared, mine, theirs = np.intersect1d(one.numbers, other.numbers, return_indices=True)
    if len(shared) < 2:
        return False
    before, after = one.levels[mine], other.levels[theirs]
    after = after - np.average(after - before, weights=one.sizes[mine])
    ours, others = one.estimates(), other.estimates()
    pairs = zip(mine, theirs, after.tolist(), strict=True)
    is_sure = any(moved(ours[i], others[j]._replace(diff=level)) for i, j, level in pairs)
    is_large = np.ptp(after - before) > UNCHANGED * np.ptp(before)
    return bool(is_sure and (is_large or (np.argsort(before) != np.argsort(after)).any()))


def _plain(summed: Summed, plain: League) -> list[Standing]:
    column = summed.crosstab.columns[summed.design.attribute]
    records = counts(summed.outcome, column.records, column.weight).tolist()
    return [
        Standing(
            value=str(column.values[k]),
            records=round(records[k]),
            overall=one["adjusted"],
            overall_interval=one["interval"],
            overall_rank=one["adjusted_rank"],
            adjusted=None,
            interval=None,
            adjusted_rank=None,
            shares={},
            adjusted_diff=None,
            diff_interval=None,
            q_value=None,
        )
        for k, one in _placed(plain, summed.outcome.grid).items()
    ]


def _add_figures(values: list[Standing], league: League, ordering: Ordering, grid: Grid) -> None:
    parts, gaps = league.parts(), ordering.from_reference()
    for i, (k, one) in enumerate(_placed(league, grid).items()):
        own, shares = values[k], {name: grid.difference(part[i]) for name, part in parts.items()}
        own["adjusted"], own["interval"] = one["adjusted"], one["interval"]
        own["adjusted_rank"] = one["adjusted_rank"]
        own["shares"] = {name: shares[name] for name in by_size(shares)}
        if own["value"] in gaps:
            gap, own["q_value"] = gaps[own["value"]]
            own["adjusted_diff"] = grid.difference(gap.diff)
            own["diff_interval"] = interval(gap, grid)


def _placed(league: League, grid: Grid) -> dict[int, Placed]:
    def around(one: Estimate) -> tuple[float, float]:
        return grid.level(one.diff - one.reach), grid.level(one.diff + one.reach)

    return {
        k: Placed(adjusted=grid.level(one.diff), interval=around(one), adjusted_rank=rank)
        for k, one, rank in zip(
            league.numbers.tolist(), league.estimates(), league.ranks, strict=True
        )
    }
