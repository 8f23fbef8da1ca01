"""Applies --where. A text file's columns get their types first, so that `age > 30` works."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from .._engine.sql import render
from .._options import InputOptions
from .._source import Column, Source
from .values.reader import Reader
from .values.spelling import ZONED
from .values.survey import Expression, Survey, dialect_macros


def apply_where(source: Source, options: InputOptions) -> None:
    where = options.where
    if where is None:
        return
    casts = _type_columns(source, options, where) if source.spelled else {}

    def filtered(relation: str, dialect: str) -> str:
        basics, readings = dialect_macros(dialect, source.spelled)
        return render(
            "columns/filter",
            d=basics,
            relation=relation,
            where=where,
            columns=list(source.columns),
            casts={name: expression(readings) for name, (_, expression) in casts.items()},
        )

    source.restrict(where, filtered)
    source.columns |= {
        name: replace(source.columns[name], kind=kind) for name, (kind, _) in casts.items()
    }


def _type_columns(
    source: Source, options: InputOptions, where: str
) -> dict[str, tuple[str, Expression]]:
    """The kind and the expression of each column that the condition names."""
    code = re.sub(r"'[^']*'", "", where).replace('""', '"')
    named = [
        name
        for name, column in source.columns.items()
        if column.kind == "text" and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", code, re.I)
    ]
    if not named:
        return {}
    survey = Survey(source, named, options)
    reader = Reader(survey, survey.values(named))
    casts = {}
    for name in named:
        if (scale := reader.dates(name)) and scale.span.stray is None:
            timed = any(":" in text for text in reader.values[name].records)
            with_time = partial(_timestamp, source.columns[name], scale.expression)
            casts[name] = ("date", with_time if timed else scale.expression)
        elif (scale := reader.numbers(name)) and scale.span.stray is None:
            casts[name] = ("number", scale.expression)
        else:
            casts[name] = ("text", reader.categories(name).expression)
    return casts


def _timestamp(column: Column, date: Expression, readings: Any) -> str:
    return str(readings.timestamp(column, date(readings), ZONED.pattern))
