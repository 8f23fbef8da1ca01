"""Chooses the columns to hold, and the fits that turn one such decision round."""

from collections.abc import Collection
from typing import NamedTuple

from .._model.crosstab import Crosstab
from .._model.doubts import Doubt, find_doubts
from .._model.fit import Contrast, Fit, fit
from .._model.holding import clear_moves, fills, hold_most, nested, overlaps
from .._model.limits import ANY_SPREAD, HALF, LEAST_SPREAD
from .coarse import coarse
from .figures import LeftOut, left_out_for
from .sums import Summed

MOST_TURNED = 3  # columns of each kind
_MOST_THIN = 8  # that are tried. So many are left out only where each fit is crowded, and slow


class Choice(NamedTuple):
    plain: Fit
    fit: Fit  # `plain`, if there are columns to drop
    held: list[str]
    within: dict[str, str]
    doubted: dict[str, LeftOut]
    to_drop: list[str]
    doubt: LeftOut | None  # about the compared column


def choose(summed: Summed, contrast: Contrast, traits: Collection[str] = ()) -> Choice:
    """`traits` describe the compared values, and are held only if the user names them."""
    design, crosstab, own = summed.design, summed.crosstab, contrast.attribute
    doubts = _doubts(summed)
    codes = dict.fromkeys(traits, "trait") | {name: one.caveat for name, one in doubts.items()}
    doubted = {
        name: left_out_for(codes[name], own)
        for name in design.candidates
        if name in codes and not design.chosen
    }
    held = sorted(name for name in design.candidates if name not in doubted)
    (plain,) = fit([(contrast, [])])
    (most,) = hold_most([(contrast, held)], ANY_SPREAD if design.chosen else LEAST_SPREAD)
    to_drop = [name for name in held if name not in most.held]
    if not design.chosen:
        for name in to_drop:
            doubted[name] = left_out_for("twin" if crosstab.are_twins(name, own) else "thin", own)
        held, to_drop = most.held, []
    within = nested(crosstab, held)
    if within and not to_drop:
        (most,) = fit([(contrast, [name for name in held if name not in within])])
    about = doubts.get(own)
    doubt = left_out_for(about.caveat, own) if about and not about.by_name else None
    return Choice(plain, plain if to_drop else most, held, within, doubted, to_drop, doubt)


def turned(summed: Summed, choice: Choice) -> dict[str, Fit]:
    """By column: the doubted ones that move the gap most, and held ones that make most of it."""
    main = choice.fit
    alone = overlaps(main.contrast) if choice.doubted else {}
    possible = [name for name in choice.doubted if alone[name] >= ANY_SPREAD]
    thin = [name for name in possible if choice.doubted[name].code == "thin"]
    if len(thin) > _MOST_THIN:
        moves = clear_moves(main.contrast)
        untried = by_size({name: moves[name] for name in thin})[_MOST_THIN:]
        possible = [name for name in possible if name not in untried]
    shares = main.parts(main.effects)
    large = [name for name in by_size(shares) if abs(shares[name]) > HALF * abs(choice.plain.diff)]
    fits = turn(summed, choice, [*possible, *large[:MOST_TURNED]])
    kept: dict[str | None, list[str]] = {}
    for name in by_size({name: one.diff - main.diff for name, one in fits.items()}):
        kept.setdefault(choice.doubted[name].code if name in possible else None, []).append(name)
    return {name: fits[name] for some in kept.values() for name in some[:MOST_TURNED]}


def turn(summed: Summed, choice: Choice, names: list[str]) -> dict[str, Fit]:
    """With each of them held if it was not, and the reverse, where that leaves a figure."""
    crosstab = summed.crosstab
    names = [n for n in names if n in choice.held or not fills(crosstab, [*choice.held, n])]
    sets = [{*choice.held} ^ {name} for name in names]
    kept = [sorted(held - {*nested(crosstab, sorted(held))}) for held in sets]
    fits = fit([(choice.fit.contrast, held) for held in kept])
    return {name: one for name, one in zip(names, fits, strict=True) if one.has_diff}


def by_size(figures: dict[str, float]) -> list[str]:
    return sorted(figures, key=lambda name: (-abs(figures[name]), name))


def _doubts(summed: Summed) -> dict[str, Doubt]:
    """A run's, on bins as coarse as a run's, for which they are tuned."""
    design, columns = summed.design, {name: coarse(summed, name).values for name in summed.names}
    (label,) = design.roles.labels
    cleared = [*design.background, *(key.name for key in design.roles.keys)]
    merged = Crosstab(columns, summed.crosstab.variance)
    return find_doubts(merged, label.outcome, label.column, summed.restating, cleared)
