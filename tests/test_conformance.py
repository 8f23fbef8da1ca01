"""What every source must do, whichever engine holds its rows."""

import shlex
from contextlib import closing, contextmanager
from functools import cache

import pyarrow as pa
import pytest
import source_cases as cases
from conftest import stones, tables
from messy import OPTIONS, keep_cells_remote, messy
from servers import SECRET
from source_cases import CASES, on_cases

import sqlnrsp
from sqlnrsp._cells import fingerprint, make_cells
from sqlnrsp._engine.workspace import Workspace
from sqlnrsp._options import InputOptions, pick
from sqlnrsp._source import (
    COPIES,
    can_reopen,
    is_on_server,
    open_source,
    opening,
    reopen,
)
from sqlnrsp._source.registry import SOURCES

pytest_plugins = ["servers"]
FEW = "grade,state,tiny,rate"  # Spark is slow to plan sums over many


@contextmanager
def opened(named):
    with (
        closing(Workspace(threads=1)) as workspace,
        closing(open_source(workspace, options=InputOptions(), **named)) as source,
    ):
        yield source


def reduction(named):
    """Equal fingerprints mean equal results, and cost no search."""
    options = pick(InputOptions, OPTIONS)
    with closing(Workspace(threads=1)) as workspace:
        cells = make_cells(workspace, open_source(workspace, options=options, **named), options)
        # SQLite has no lists.
        roles = {column.name: column.role for column in cells.columns if column.name != "tags"}
        return fingerprint(workspace, cells), roles, cells.records, cells.dropped_records


@cache
def expected_reduction():
    return reduction({"source": messy()})


def findings(result):
    # Each engine spells its expressions in its own way.
    columns = result.columns.drop_columns("expression").to_pylist()
    return tables(result) | {"columns": columns}


def test_every_registered_source_has_a_case():
    assert {case.kind for case in CASES} == {kind.name for kind in SOURCES}


@on_cases()
def test_its_own_entry_opens_it_and_gives_each_row_once(case, request, monkeypatch):
    used, function = [], opening._function
    monkeypatch.setattr(opening, "_function", lambda name: used.append(name) or function(name))
    with opened(case.place(stones(), request)) as source:
        assert used == [kind.opener for kind in SOURCES if kind.name == case.kind]
        kinds = {name: column.kind for name, column in source.columns.items()}
        assert kinds == {"size": "text", "method": "text", "cured": "integer"}
        rows = source.gather(["method", "cured"])
        query = f"select method, sum({COPIES}), sum(cured * {COPIES}) from {rows} group by method"
        assert sorted(source.fetch(query)) == [("A", 350, 273), ("B", 350, 289)]


@on_cases(*cases.LOCAL)
def test_a_messy_table_reduces_to_the_same_cells(case, request):
    assert reduction(case.place(messy(), request)) == expected_reduction()


@pytest.mark.parametrize("remote", [False, True])
@on_cases(*cases.SERVERS)
def test_a_messy_table_on_a_server_gives_the_same_results(case, request, monkeypatch, remote):
    options = OPTIONS | ({"attributes": FEW} if remote and case.kind == "spark" else {})
    expected = sqlnrsp.run(messy(), **options)
    if remote:
        keep_cells_remote(monkeypatch)
    assert expected.splits.num_rows > 20
    assert findings(sqlnrsp.run(**case.place(messy(), request), **options)) == findings(expected)


@on_cases()
def test_a_bad_condition_is_the_users_error(case, request):
    named = case.place(stones(), request)
    for where in ("nope", "true); select (1"):
        with pytest.raises(sqlnrsp.InputError, match="--where"):
            sqlnrsp.run(**named, where=where)


@on_cases()
def test_an_unclear_label_is_met_with_a_way_to_name_it(case, request, run_json, monkeypatch):
    rows = stones().set_column(2, "side", pa.array(["left", "right"] * 350))
    with pytest.raises(sqlnrsp.InputError, match="Name one, as in") as refusal:
        sqlnrsp.run(**case.place(rows, request))
    advice = str(refusal.value).splitlines()[-1].strip()
    if case.again == cases.REREAD or case.place is cases.postgres_url:
        assert SECRET not in advice
        monkeypatch.setenv("PGPASSWORD", SECRET)
        assert run_json(*shlex.split(advice)[2:], "--dry-run")["records"] == 700
    else:
        assert advice == "--label size, or in Python labels='size'"


@on_cases()
def test_its_identity_finds_it_again_or_says_why_not(case, request):
    with opened(case.place(stones(), request)) as source:
        identity = source.identity
    assert SECRET not in str(identity.path)
    assert is_on_server(identity) == (case.again == cases.LOGIN)
    assert can_reopen(identity) == (case.again == cases.REREAD)
    if case.again == cases.REREAD:
        case.place(stones().slice(1), request)
        with closing(Workspace(threads=1)) as workspace:
            source = reopen(workspace, identity, InputOptions(), workspace.connection, "memory")
            assert source.fetch(f"select sum({COPIES}) from {source.gather(['size'])}") == [(699,)]
