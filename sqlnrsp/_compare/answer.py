"""From a source and a question to the figures."""

from dataclasses import asdict
from typing import TypeVar

import numpy as np

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .._model.crosstab import Crosstab
from .._model.fit import Contrast
from .._model.gram import Numbers
from .._model.limits import LEAST_SPREAD
from .._model.verdicts import Estimate
from .._options import InputOptions
from .._outcomes import Outcome
from .._source import Source
from .._version import __version__
from .choosing import by_size, choose
from .figures import Alternative, Figures
from .matrix import add_matrix
from .question import Design, Question, read_design
from .segments import segments
from .sums import Summed
from .weighing import weigh

_Figures = TypeVar("_Figures", bound=Figures)


def answer(
    kind: type[_Figures],
    workspace: Workspace,
    source: Source,
    options: InputOptions,
    question: Question,
) -> _Figures:
    with workspace.stage("columns"):
        design = read_design(source, options, question)
    with workspace.stage("sums"):
        summed = Summed(workspace, design)
        add_matrix(summed)
    crosstab, outcome, own = summed.crosstab, summed.outcome, design.attribute
    with workspace.stage("fit"):
        steps, sides = _steps(design, crosstab, turn=not question.values)
        contrast = Contrast(crosstab, own, steps)
        choice = choose(summed, contrast)
    with workspace.stage("errors"):
        weighed = weigh(summed, choice)

    scaled, left_out = outcome.grid.difference, choice.doubted | design.left_out

    def interval(one: Estimate) -> tuple[float, float]:
        return scaled(one.diff - one.reach), scaled(one.diff + one.reach)

    shares = choice.fit.parts(choice.fit.effects)
    by = design.by or next(iter(by_size(shares)), None)
    column, places = crosstab.columns[own], [1 - x for x in steps] if sides else steps
    records, weight, total = (np.bincount(places, sums).astype(float) for sums in column[1:])
    if per := outcome.steps:
        _check_denominators(outcome, own, sides or [], weight)
        records = weight * 10.0**per.exponent if per.is_whole else records
    adjusted, has_figure = weighed.main.estimate, not choice.to_drop
    verdict = weighed.main.verdict if has_figure else "no_figure"
    return kind(
        source=source.identity.name,
        label=outcome.name,
        attribute=own,
        value_1=sides[0] if sides else None,
        value_2=sides[1] if sides else None,
        values=sides or [str(column.values[i]) for i in np.argsort(places)],
        counts=[round(count) for count in records.tolist()],
        rates=[outcome.grid.level(level) for level in total / weight],
        records=round(records.sum()) if outcome.steps else summed.records,
        overall_diff=scaled(weighed.overall.diff),
        overall_se=scaled(weighed.overall.error),
        adjusted_diff=scaled(adjusted.diff) if has_figure else None,
        adjusted_se=scaled(adjusted.error) if has_figure else None,
        interval=interval(adjusted) if has_figure else None,
        unit=adjusted.unit,
        units=adjusted.units,
        held=choice.held,
        shares={name: scaled(shares[name]) for name in by_size(shares)},
        within=choice.within,
        by=by,
        segments={} if by is None else segments(summed, contrast, by, outcome.grid),
        left_out={name: why.sentence for name, why in left_out.items()},
        to_drop=choice.to_drop,
        doubt=choice.doubt.sentence if choice.doubt else None,
        verdict="depends" if weighed.forks else verdict,
        likely_verdict=verdict,
        alternatives={
            name: Alternative(
                held=name not in choice.held,
                adjusted_diff=scaled(one.estimate.diff),
                interval=interval(one.estimate),
            )
            for name, one in weighed.alternatives.items()
        },
        independent_interval=interval(weighed.independent.estimate) if has_figure else None,
        where=options.where,
        time_zone=workspace.time_zone,
        options=_given(options, question),
        version=__version__,
        _given=weighed.main,
        _turned=weighed.alternatives,
        _forks=weighed.forks,
        _overlap=choice.fit.overlap if choice.fit.overlap < LEAST_SPREAD else None,
        _left_out=left_out,
        _periods={n: one.period for n, one in design.roles.attributes.items() if one.period},
        _zoned=sorted(source.zoned - design.roles.survey.unused),
        _outcome=outcome,
    )


def _check_denominators(outcome: Outcome, name: str, sides: list[str], weights: Numbers) -> None:
    if weights.min() <= outcome.nil:
        value = f"is {sides[int(weights.argmin())]!r}" if sides else "has one of its values"
        raise InputError(
            f"{outcome.per!r} is 0 wherever {name!r} {value}, so there is no ratio to compare. "
            "Compare other values."
        )


def _given(options: InputOptions, question: Question) -> dict[str, object]:
    """The keywords that were given, as JSON would hold them."""
    usual = asdict(InputOptions()) | ({"bins": None} if question.bins_given else {})
    given = asdict(options) | {"adjust": question.adjust, "by": question.by}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in given.items()
        if value != usual.get(name)
    }


def _steps(design: Design, crosstab: Crosstab, turn: bool) -> tuple[list[int], list[str]]:
    """Each value's x, and any sides. If it may `turn` a pair, the higher side comes first."""
    compared, sides = design.compared, list(design.compared.sides or ())
    steps = [compared.x[str(value)] for value in crosstab.columns[design.attribute].values]
    if len(set(steps)) < len(set(compared.x.values())):
        raise InputError(
            f"A value of {design.attribute!r} has no record left once those with a missing value "
            "are dropped. Use --missing category, or hold fewer columns."
        )
    if sides and turn and crosstab.totals[crosstab.places[design.attribute]] @ steps < 0:
        return [1 - x for x in steps], sides[::-1]
    return steps, sides
