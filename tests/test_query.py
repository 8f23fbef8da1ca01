"""--query on each engine: one SELECT, which only reads, and which no results file can have run."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import duckdb
import pytest
import source_cases as cases
from conftest import stones
from pasting import offered
from reading import fingerprint, read
from source_cases import on_cases
from test_conformance import opened

import sqlnrsp
from sqlnrsp._engine.workspace import Workspace
from sqlnrsp._options import InputOptions
from sqlnrsp._source import open_source

pytest_plugins = ["servers"]
JOIN = """-- Each operation, with its method's name.
with methods as (select 'A' as code, 'open; large' as how union all select 'B', 'keyhole')
select size, how, cured from {table} join methods on code = method; -- done"""
DATABASES = (
    *(cases.duckdb_file, cases.duckdb_connection, cases.sqlite_file, cases.sqlite_connection),
    *(cases.postgres_url, cases.spark_frame),
)


def database(case, request):
    """The table's name, and the arguments that name only its database."""
    named = case.place(stones(), request)
    if case.kind == "spark":
        named["source"].createOrReplaceTempView("t")
        return "t", {"source": named["source"].sparkSession}
    return named.pop("table", "t"), named | ({"source": None} if case.kind == "table" else {})


def records(named, query, **options):
    return sqlnrsp.run(**named, query=query, dry_run=True, **options).records


@on_cases(*DATABASES)
def test_a_join_is_a_source_and_nothing_else_runs(case, request):
    table, named = database(case, request)
    for query in (
        f"delete from {table}",
        f"select * from {table}; delete from {table}",
        f"select 1) as a; commit; delete from {table}; select * from (select 1",
        f"with gone as (delete from {table} returning *) select * from gone",
        f"with a as (select 1) delete from {table}",
        "select nope",
    ):
        with pytest.raises(sqlnrsp.InputError, match="--query"):
            records(named, query)
    join = JOIN.format(table=table)
    assert records(named, join) == 700
    assert records(named, join, where="how = 'keyhole' or size = 'small'") == 437


QUOTING = {
    "table": ["$$a;b$$", "$x$;$$;$x$", r"E'\';'", "'\\' /* a /* b */ ; */"],
    "sqlite": ["'\\' /* a /* ; */", "'a' as [b;'], 'c' as `;d`, 'e'"],
    "spark": [r"'\';'", r"r'\' /* a /* b */ ; */", "'a' as `b;'`, 'c'"],
}
QUOTING["postgres"] = [*QUOTING["table"], "1 as a$$, ';' as b$$, 'c'", "E'a'\n'\\';'"]


@on_cases(cases.duckdb_file, cases.sqlite_file, cases.postgres_url, cases.spark_frame)
def test_each_engines_own_quotes_and_comments_hide_a_semicolon(case, request):
    table, named = database(case, request)
    for quoted in QUOTING[case.kind]:
        query = f"select {quoted} as note, size, method, cured from {table};"
        assert records(named, f"/* ; */ {query} -- ;", labels="cured") == 700
        with pytest.raises(sqlnrsp.InputError, match="must be one SELECT"):
            records(named, f"{query} delete from {table} where size = '$$'")


@pytest.mark.parametrize("file", [cases.duckdb_file, cases.sqlite_file])
@pytest.mark.slow
def test_the_offered_command_keeps_the_query(file, request, cli, run_json):
    named = file(stones(), request)
    query = "select size, method, case cured when 1 then 'left' else 'right' end as side from t"
    err = cli("run", named.get("db", named["source"]), "--query", query).err
    assert run_json(*offered(err)[1:], "--dry-run")["records"] == 700


@pytest.mark.slow
def test_a_query_names_schemas_and_files(cli, run_json):
    with duckdb.connect("w.duckdb") as connection:
        connection.execute("create schema ward; create sequence serial")
        connection.from_arrow(stones()).create("cells")
        connection.execute("create table ward.t as from cells; copy cells to 't.csv'")
    for query in ("from ward.t", "from cells", "from 't.csv'"):
        assert fingerprint(None, db="w.duckdb", query=query) == fingerprint(stones())
    err = cli("run", "t.csv", "--query", "select * from t").err
    assert run_json(*offered(err)[1:], "--dry-run")["records"] == 700
    assert "Keep one" in cli("run", "--db", "w.duckdb", "--table", "t", "--query", "from t").err
    # Here the file is open for writing, since the results go there.
    status, _, err = cli(
        "run", "--db", "w.duckdb", "--query", "select *, nextval('serial') from cells"
    )
    assert (status, "may only read" in err) == (2, True), err


def test_results_cannot_have_their_query_run(warehouse, cli, monkeypatch):
    assert cli("run", "--db", warehouse, "--query", "from stones").status == 0
    with duckdb.connect(warehouse) as connection:
        # As if it were a table's run, which robustness does read again.
        connection.execute("update query_nrsp.run set source_kind = 'table', source = 'stones'")
        (stored,) = connection.execute("select input_options from query_nrsp.run").fetchone()
    assert json.loads(stored)["query"] == "from stones"
    monkeypatch.setattr("sqlnrsp._robustness.source.reopen", None)
    status, _, err = cli("robustness", "--db", warehouse, "--trials", "10")
    assert (status, "may not have its --query run" in " ".join(err.split())) == (0, True), err


@pytest.mark.slow
def test_a_query_that_changes_between_readings_is_refused():
    options = InputOptions(query="from range(1000000) where random() < 0.5")
    with closing(Workspace(threads=1)) as workspace:
        source = open_source(workspace, None, options)
        with pytest.raises(sqlnrsp.InputError, match="other rows each time"):
            for _ in range(5):
                source.gather(["range"])


def test_a_random_condition_on_a_tall_table_is_drawn_once(monkeypatch):
    monkeypatch.setattr("sqlnrsp._source.local._PEEK_ROWS", 100)
    rows = duckdb.sql("select range as id from range(50000)").to_arrow_table()
    with opened({"source": rows}) as source:
        source.restrict("random() < 0.5", lambda rows, _: f"(from {rows} where random() < 0.5)")
        query = f"select sum(id) from {source.gather(['id'])}"
        assert source.fetch(query) == source.fetch(query)


@pytest.mark.slow
def test_sqlite_keeps_declared_types_and_its_file():
    with closing(sqlite3.connect("t.sqlite")) as database:
        database.execute("create table t (size text, day date, cured boolean)")
        rows = [(f"s{i % 2}", f"2024-0{1 + i % 3}-01", i % 5 == 0) for i in range(30)]
        database.executemany("insert into t values (?, ?, ?)", rows)
        database.commit()
    before = Path("t.sqlite").read_bytes()
    assert read("t.sqlite", query="select * from t").columns == read("t.sqlite").columns
    assert Path("t.sqlite").read_bytes() == before


def test_compare_reads_a_query_and_a_nested_field(cli):
    rows = duckdb.from_arrow(stones())
    rows.select("method, cured, {'size': size} as stone, 1 as a, 2 as b").write_parquet("t.parquet")
    query = "select method, cured, stone.size from 't.parquet'"
    for source in (["--query", query], ["--from", "t.parquet", "--adjust", "stone.size"]):
        out = cli("compare", "method", *source, "--label", "cured", "--json").out
        assert json.loads(out)["adjusted_diff"] == pytest.approx(-0.053836, abs=1e-6)
