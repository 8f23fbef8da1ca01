"""From a source and a question to the figures."""

from typing import TypeVar

import numpy as np

from .._engine.errors import InputError
from .._engine.workspace import Workspace
from .._model import holding
from .._model.crosstab import Crosstab
from .._model.errors import estimate
from .._model.fit import Contrast, fit
from .._options import InputOptions
from .._source import Source
from . import doubting
from .figures import Figures, LeftOut, left_out_for
from .question import Design, Question, read_design
from .segments import segments
from .sums import Summed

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
    crosstab, (outcome,), own = summed.crosstab, summed.reduction.outcomes, design.attribute
    with workspace.stage("fit"):
        steps, sides = _steps(design, crosstab, turn=not question.values)
        contrast = Contrast(crosstab, own, steps)
        doubts = _doubts(design, summed, contrast)
        doubted = {n: doubts[n] for n in design.candidates if n in doubts and not design.chosen}
        held = sorted(name for name in design.candidates if name not in doubted)
        within = holding.nested(crosstab, held)
        plain, full = fit([(contrast, []), (contrast, [n for n in held if n not in within])])
        to_drop = [] if full.leaves_enough else holding.to_drop(contrast, held)
        fits = [plain, plain if to_drop else full]
    with workspace.stage("errors"):
        overall, adjusted = map(estimate, fits, summed.scores(fits), [summed.rows] * 2)

    scaled, left_out = outcome.grid.difference, doubted | design.left_out
    parts = sorted(fits[1].parts(fits[1].effects).items(), key=lambda p: (-abs(p[1]), p[0]))
    by = design.by or next((name for name, _ in parts), None)
    column, places = crosstab.columns[own], [1 - x for x in steps] if sides else steps
    records, weight, total = (np.bincount(places, sums) for sums in column[1:])
    interval = scaled(adjusted.diff - adjusted.reach), scaled(adjusted.diff + adjusted.reach)
    return kind(
        source=source.identity.name,
        label=outcome.name,
        attribute=own,
        value_1=sides[0] if sides else None,
        value_2=sides[1] if sides else None,
        values=sides or [str(column.values[i]) for i in np.argsort(places)],
        counts=[round(count) for count in records.tolist()],
        rates=[outcome.grid.level(level) for level in total / weight],
        records=summed.records,
        overall_diff=scaled(overall.diff),
        overall_se=scaled(overall.error),
        adjusted_diff=None if to_drop else scaled(adjusted.diff),
        adjusted_se=None if to_drop else scaled(adjusted.error),
        interval=None if to_drop else interval,
        unit=adjusted.unit,
        units=adjusted.units,
        held=held,
        shares={name: scaled(share) for name, share in parts},
        within=within,
        by=by,
        segments={} if by is None else segments(summed, contrast, by, outcome.grid),
        left_out={name: why.sentence for name, why in left_out.items()},
        to_drop=to_drop,
        doubt=doubts[own].sentence if own in doubts else None,
        _left_out=left_out,
        _periods={n: one.period for n, one in design.roles.attributes.items() if one.period},
        _outcome=outcome,
        _sampling_weight=options.sampling_weight,
    )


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


def _doubts(design: Design, summed: Summed, contrast: Contrast) -> dict[str, LeftOut]:
    own, groups = design.attribute, doubting.bins_of_a_run(design, summed.crosstab)
    thin = holding.thin(contrast, not design.compared.sides, groups) - {own}
    found = dict.fromkeys(thin, left_out_for("thin", own))
    for name, doubt in doubting.doubts(design, summed, groups).items():
        if doubt.caveat == "restates" or not (name in thin or (doubt.by_name and name == own)):
            found[name] = left_out_for(doubt.caveat, own)
    return found
