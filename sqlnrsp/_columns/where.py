"""Applies --where. A text file's columns get their types first, so that `age > 30` works."""

import re
from dataclasses import replace

from .._engine.errors import InputError
from .._engine.sql import render
from .._options import InputOptions
from .._source import Source, is_named
from .values.dating import datings
from .values.reader import Reader, Scale
from .values.survey import Expression, Survey, dialect_macros

_Cast = tuple[str, Expression]  # a column's new kind, and its value
_DATE = re.compile("'[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}")


def apply_where(source: Source, options: InputOptions) -> None:
    where, as_stored = options.where, source.columns
    if where is None:
        return
    casts = {}
    if source.spelled or (_DATE.search(where) and not source.remote):
        casts = _type_columns(source, options, where)
    _restrict(source, where, casts)
    if casts and not source.spelled:
        try:
            source.gather(list(casts))
        except InputError:  # the table says that it is text, and LIKE may take it for that
            source.columns = as_stored
            _restrict(source, where, {})


def _restrict(source: Source, where: str, casts: dict[str, _Cast]) -> None:
    def filtered(relation: str, dialect: str) -> str:
        basics, readings = dialect_macros(dialect, source.spelled)
        spelled = {name: expression(readings) for name, (_, expression) in casts.items()}
        return render("columns/filter", d=basics, relation=relation, where=where, casts=spelled)

    source.restrict(where, filtered)
    typed = {name: replace(source.columns[name], kind=kind) for name, (kind, _) in casts.items()}
    source.columns = source.columns | typed


def _type_columns(source: Source, options: InputOptions, where: str) -> dict[str, _Cast]:
    """The columns of text that the condition names. In a typed table, only those of instants."""
    code = re.sub(r"'[^']*'", "", where)
    named = [n for n, one in source.columns.items() if one.kind == "text" and is_named(n, code)]
    if not named:
        return {}
    survey = Survey(source, named, options)
    reader = Reader(survey, survey.values(named))
    casts = {}
    for name in named:
        if not (source.spelled or _is_zoned(reader, name)):
            continue
        if (scale := reader.dates(name)) and scale.span.stray is None:
            casts[name] = _as_time(reader, name, scale)
        elif not source.spelled:
            continue
        elif (scale := reader.numbers(name)) and scale.span.stray is None:
            casts[name] = ("number", scale.expression)
        else:
            casts[name] = ("text", reader.categories(name).expression)
    return casts


def _is_zoned(reader: Reader, name: str) -> bool:
    return any(dating.is_zoned for dating in datings(reader.written(name), "", ()))


def _as_time(reader: Reader, name: str, scale: Scale) -> _Cast:
    column, day = reader.values[name].column, scale.expression
    if scale.dating and scale.dating.is_zoned:
        return "instant", lambda r: r.instant(column, scale.dating, day(r))
    if any(":" in text for text in reader.values[name].records):
        return "date", lambda r: r.timestamp(column, day(r))
    return "date", day
