"""What the tests of the readers share."""

import csv
import io
from contextlib import closing, contextmanager
from pathlib import Path

import sqlnrsp
from sqlnrsp import _cells
from sqlnrsp._engine.workspace import Workspace, engine_errors
from sqlnrsp._options import InputOptions, pick
from sqlnrsp._source import open_source


@contextmanager
def reduced(source, db=None, **options):
    reading = pick(InputOptions, options)
    with closing(Workspace(threads=1)) as workspace, engine_errors():
        opened = open_source(workspace, source, reading, db and Path(db))
        yield workspace, _cells.make_cells(workspace, opened, reading)


def read(source, **options):
    """A source's cells, without the search."""
    with reduced(source, **options) as (_, cells):
        return cells


def fingerprint(source, **options):
    """Equal fingerprints mean equal results."""
    with reduced(source, **options) as (workspace, cells):
        return _cells.fingerprint(workspace, cells)


def attributes(source, **options):
    return [attribute.name for attribute in read(source, **options).attributes]


def reasons(source, **options):
    return {column.name: column.reason for column in read(source, **options).columns}


def values(source, name, **options):
    """An attribute's records, by value."""
    result = sqlnrsp.run(source, max_depth=0, min_support=0, keep_lattice=True, **options)
    return {
        bound[0][1]: group["records"]
        for group in result.coverage_groups.to_pylist()
        for bound in group["lower_bounds"]
        if [key for key, _ in bound] == [name]
    }


def save(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def as_csv(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return out.getvalue()
