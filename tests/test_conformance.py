"""What every source must do, whichever engine holds its rows."""

import hashlib
import math
import random
import shlex
from contextlib import closing, contextmanager
from dataclasses import replace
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
from sqlnrsp._columns.values.survey import Survey
from sqlnrsp._engine.workspace import Workspace
from sqlnrsp._options import InputOptions, pick
from sqlnrsp._source import (
    COPIES,
    can_reopen,
    dialect_named,
    is_on_server,
    open_source,
    opening,
    reopen,
)
from sqlnrsp._source.registry import SOURCES

pytest_plugins = ["servers"]
FEW = "grade,state,tiny,rate"  # Spark is slow to plan sums over many


def open_named(workspace, named, options):
    places = {key: value for key, value in named.items() if key != "query"}
    return open_source(workspace, options=replace(options, query=named.get("query")), **places)


@contextmanager
def opened(named):
    with (
        closing(Workspace(threads=1)) as workspace,
        closing(open_named(workspace, named, InputOptions())) as source,
    ):
        yield source


def reduction(named):
    """Equal fingerprints mean equal results, and cost no search."""
    options = pick(InputOptions, OPTIONS)
    with closing(Workspace(threads=1)) as workspace:
        cells = make_cells(workspace, open_named(workspace, named, options), options)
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
    is_named = case.kind == "store" or case.place in (cases.postgres_url, cases.duckdb_query)
    if case.again == cases.REREAD or is_named:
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


@on_cases(cases.frame, *cases.SERVERS)
def test_every_engine_gives_the_same_digests_in_the_same_order(case, request):
    texts = ["", " ", "größe", "it's \\ ${x}", "東京", *map(str, range(200))]
    digests = {text: hashlib.md5(text.encode()).hexdigest() for text in texts}
    bounds = ["1", "9f", "a", digests["7"]]
    with opened(case.place(pa.table({"t": [*texts, None]}), request)) as source:
        spell = dialect_named(source.dialect)
        digest = spell.digest(spell.name("t"))
        below = ", ".join(f"{digest} < '{bound}'" for bound in bounds)
        rows = source.fetch(f"select t, {digest}, {below} from {source.gather(['t'])}")
    expected = {(text, md5, *(md5 < bound for bound in bounds)) for text, md5 in digests.items()}
    assert set(rows) == expected | {(None,) * (2 + len(bounds))}


@on_cases(cases.frame, *cases.SERVERS)
def test_every_engine_finds_a_code_among_many(case, request):
    texts = [f"t{i}" for i in range(20)]
    with opened(case.place(pa.table({"t": [*texts, "other", None]}), request)) as source:
        for numbers in (range(19, -1, -1), [i % 7 for i in range(20)]):
            codes = dict(zip(texts, numbers, strict=True))
            lookup = dialect_named(source.dialect).lookup("t", codes, 99)
            rows = source.fetch(f"select t, {lookup} from {source.gather(['t'])}")
            assert dict(rows) == codes | {"other": 99, None: 99}


@on_cases(cases.frame, *cases.SERVERS)
def test_every_engine_sees_one_repeated_number(case, request):
    numbers = [*range(-70, 70), 2**62, -(2**63)]
    rows = pa.table({"apart": [*numbers, None], "low": [*numbers, -33], "high": [*numbers, 2**62]})
    with opened(case.place(rows, request)) as source:
        survey = Survey(source, rows.column_names, InputOptions())
        assert list(map(survey.is_unique, source.columns.values())) == [True, False, False]


@on_cases(cases.frame, *cases.SERVERS)
def test_every_engine_finds_the_very_same_double_in_a_long_list(case, request):
    draw = random.Random(1)
    numbers = [0.1, -0.0, 5e-324, 1.7976931348623157e308, -math.inf, 1e22, 1 / 3]
    numbers += [draw.gauss(0, 1) * 10 ** draw.randint(-30, 30) for _ in range(100_000 - 7)]
    indexes = [*range(7), *range(9, 100_000, 10)]
    with opened(case.place(pa.table({"i": [2 * i for i in indexes] + [None]}), request)) as source:
        element = dialect_named(source.dialect).element(numbers, "i >> 1")
        rows = source.fetch(f"select i >> 1, {element} from {source.gather(['i'])}")
    expected = {i: repr(numbers[i]) for i in indexes} | {None: "None"}
    assert {i: repr(number) for i, number in rows} == expected
