"""Source to cells: the one stage that grows with the rows, or sees users' names and values.

Leaves `cells` and `slots`.
"""

from contextlib import closing
from dataclasses import dataclass

from .._columns.roles import Roles, assign_roles
from .._columns.survey import dialect_macros
from .._columns.where import apply_where
from .._engine.errors import InputError
from .._engine.workspace import Workspace, log
from .._options import InputOptions
from .._source import Identity, Source


@dataclass(frozen=True)
class ColumnRole:
    name: str
    role: str
    reason: str
    categories: int | None
    expression: str | None


@dataclass(frozen=True)
class Cells:
    source: Identity
    options: InputOptions
    attributes: list[str]  # sorted, like the labels
    domains: list[int]
    labels: list[str]
    columns: list[ColumnRole]
    count: int
    records: int
    dropped_records: int
    fingerprint: str
    # DuckDB SQL that reads the analysed records from the source again.
    from_sql: str
    weight_sql: str
    label_sql: list[str]


def make_cells(workspace: Workspace, source: Source, options: InputOptions) -> Cells:
    with closing(source):
        apply_where(source, options)
        roles = assign_roles(source, options)
        count, records, dropped = _reduce(workspace, roles)

    attributes, labels = sorted(roles.attributes), [label.name for label in roles.labels]
    with workspace.joins_as_written():
        workspace.run("cells/encode", attributes=attributes, labels=labels)
    workspace.drop("reduced")
    summary = workspace.run("cells/summary", labels=labels)
    domains = {name: row[0] for name, row in zip(attributes, summary, strict=True)}
    for label, positives in zip(labels, summary[0][1], strict=True):
        if positives in (0, records):
            raise InputError(
                f"Label {label!r} is constant: {'all' if positives else 'none'} of the analysed "
                "records are positive. Choose another --label, or drop fewer records."
            )
    for name, (domain, _, decides, _) in zip(attributes, summary, strict=True):
        if any(decides) and 2 * domain <= records:
            log.warning(
                f"Attribute {name!r} restates label {labels[decides.index(True)]!r}: each of its "
                "values has one outcome only. Consider leaving it out with --exclude."
            )

    _, readings = dialect_macros("duckdb", source.spelled)
    expressions = {name: expression(readings) for name, expression in roles.attributes.items()}
    weight = roles.weight(readings) if roles.weight else "1"
    per_record = f" * {weight}" if options.weight else ""
    return Cells(
        source=source.identity,
        options=options,
        attributes=attributes,
        domains=list(domains.values()),
        labels=labels,
        columns=[
            ColumnRole(name, *roles.notes[name], domains.get(name), expressions.get(name))
            for name in source.columns
        ],
        count=count,
        records=records,
        dropped_records=dropped,
        fingerprint=summary[0][3],
        from_sql=source.origin,
        weight_sql=weight,
        label_sql=[label.expression(readings) + per_record for label in roles.labels],
    )


def _reduce(workspace: Workspace, roles: Roles) -> tuple[int, int, int]:
    """Makes `reduced`. Gives the numbers of cells, records and dropped records."""
    survey, names = roles.survey, sorted(roles.attributes)
    drop_missing = survey.options.missing == "drop"
    query = survey.query(
        "cells/reduce",
        attributes=[survey.spell(roles.attributes[name]) for name in names],
        labels=[survey.spell(label.expression) for label in roles.labels],
        counted_labels=bool(survey.options.trials),
        drop_missing=drop_missing,
    )
    survey.source.collect(query, "reduced")
    by_fate = "select kept, count(*), sum(n) from reduced group by kept"
    totals = {kept: (count, records) for kept, count, records in workspace.execute(by_fate)}
    dropped = totals.get(False, (0, 0))[1]
    cause = "a label or an attribute" if drop_missing else "a label"
    if True not in totals:
        cure = "Use --missing category" if drop_missing else "Choose another --label"
        raise InputError(f"No record is left: all {dropped:,} lack {cause}. {cure}.")
    if dropped:
        log.warning(
            f"Dropped {dropped:,} of {dropped + totals[True][1]:,} records: {cause} is missing."
        )
    return *totals[True], dropped
