"""Rebuilds a paradox group's members from its bounds."""

from collections.abc import Iterator, Sequence
from itertools import product

from .records import Group, Member, Population, Run


def side_pairs(group: Group, run: Run) -> Iterator[tuple[Population, str]]:
    """Each context and compared attribute that yield the two sides, shortest context first."""
    upper_1, upper_2 = group.upper_bounds
    common = sorted(name for name in upper_1 if name in upper_2 and upper_1[name] == upper_2[name])
    needs = least_contexts(group, run)
    deepest = len(common) if run.max_depth is None else min(len(common), run.max_depth)
    for size in range(deepest + 1):
        every_need = [need for options in needs.values() for need in options]
        for names in _supersets(common, every_need, size, frozenset()):
            for attribute, options in needs.items():
                if any(need <= names for need in options):
                    yield {name: upper_1[name] for name in sorted(names)}, attribute


def least_contexts(group: Group, run: Run) -> dict[str, set[frozenset[str]]]:
    """By compared attribute, sets of attributes of which a context must hold at least one.

    A side is a member of its coverage group when it lies between a lower bound and the upper bound.
    """
    upper_1, upper_2 = group.upper_bounds
    both = upper_1.keys() & upper_2.keys()
    common = {name for name in both if upper_1[name] == upper_2[name]}
    needs = {}
    for attribute in sorted((both - common) & set(run.compare)):
        one, other = (
            [
                frozenset(bound) - {attribute}
                for bound in bounds
                if bound.keys() <= common | {attribute}
            ]
            for bounds in group.lower_bounds
        )
        unions = {a | b for a, b in product(one, other)}
        if within := {u for u in unions if run.max_depth is None or len(u) <= run.max_depth}:
            needs[attribute] = within
    return needs


def _supersets(
    names: Sequence[str], needs: list[frozenset[str]], size: int, chosen: frozenset[str]
) -> Iterator[frozenset[str]]:
    """Ways to fill `chosen` up to `size` from `names` that hold a need, without dead ends."""
    needs = [need for need in needs if len(need | chosen) <= size]
    if not needs or len(chosen) + len(names) < size:
        return
    if len(chosen) == size:
        yield chosen
        return
    yield from _supersets(names[1:], needs, size, chosen | {names[0]})
    yield from _supersets(names[1:], [n for n in needs if names[0] not in n], size, chosen)


def members(group: Group, run: Run) -> Iterator[Member]:
    upper_1, upper_2 = group.upper_bounds
    for context, attribute in side_pairs(group, run):
        for separator, label in product(group.separators, group.labels):
            yield Member(
                context, attribute, upper_1[attribute], upper_2[attribute], separator, label
            )
