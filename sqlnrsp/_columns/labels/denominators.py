"""Reads a --per that is no count of records: one with fractions, or with a total on a row of 0."""

from decimal import Decimal

from ..._engine.errors import InputError
from ..._outcomes.sums import LARGEST_SUM, Steps
from ..values import nulls
from ..values.reader import Reader
from ..values.survey import Expression
from .amounts import RANGE_DIGITS, in_steps

_DIGITS = 11  # that are kept of the average row's


def divide_finely(reader: Reader, name: str, totals: list[str]) -> Expression | None:
    """Has the survey count it in steps of a power of ten. None where whole records lose nothing."""
    survey, column = reader.survey, reader.values[name].column
    if column.kind not in ("integer", "number", "text"):
        raise InputError(f"Column {name!r} does not hold numbers. Name one that does with --per.")
    number = reader.number_expression(name, counts=True, as_printed=True)
    others = Reader(survey, survey.values(totals))
    amounts = [survey.spell(others.number_expression(total)) for total in totals]
    bad, _, largest = survey.ask("weights", column, number)
    if bad is not None:
        raise InputError(
            f"Column {name!r} holds {bad!r}, but --per must be a finite number from 0. "
            f"Leave its rows out with --where. {nulls.cure(bad)}"
        )
    if not largest or largest < 1e-100:
        raise InputError(f"No row has a number above 0 in {name!r}. Name another with --per.")
    query = survey.query("columns/denominator", reading=survey.spell(number), totals=amounts)
    ((rows, whole, fractions, zeros, lost, missing),) = survey.source.fetch(query)
    if not (fractions or lost):
        return None
    if missing:
        survey.source.warn_once(f"Rows with no number in {name!r} are ignored: {missing:,}.")
    room = min(10**18, LARGEST_SUM / 10 ** (RANGE_DIGITS + 1) / rows, rows * 10**_DIGITS)
    exponent = Decimal(repr(whole / room)).adjusted() + 1

    def steps(exponent: int) -> Expression:
        # A row of 0 gets one step. That changes no ratio's first digits, and no sum is ever 0.
        exact = in_steps(number, exponent)
        return lambda r: f"case when {number(r)} >= 0 then greatest(1, {exact(r)}) end"

    survey.divide_in_steps(steps(exponent), Steps(exponent, int(zeros), is_whole=not fractions))
    return number
