"""Writing results: what is replaced, what is never touched, and what survives a kill."""

import hashlib
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest
from conftest import COMMAND, shell, stones, tables

import sqlnrsp

RESULTS = {"run", "columns", "paradox_groups", "strata", "coverage_groups", "findings", "patterns"}
RESULTS |= {"stories", "splits", "categories", "crosstabs", "design_effects", "gaps", "doubts"}


def objects(connection):
    query = "select table_schema, table_name from information_schema.tables"
    return set(connection.sql(query).fetchall())


def digest(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def test_a_rerun_replaces_the_results_and_leaves_nothing_else(cli, warehouse, tmp_path):
    assert cli("run", "--db", warehouse, "--table", "stones").status == 0
    assert cli("robustness", "--db", warehouse, "--trials", 10).status == 0
    with duckdb.connect(warehouse) as connection:
        connection.execute("create table stones_nrsp.notes as select 1")
    assert cli("run", "--db", warehouse, "--table", "main.STONES", "--kind", "yule").status == 0
    with duckdb.connect(warehouse) as connection:
        assert objects(connection) == {("main", "stones")} | {
            ("stones_nrsp", n) for n in RESULTS | {"notes"}
        }
        assert connection.sql("select kind, paradoxes from stones_nrsp.run").fetchall() == [
            ("yule", 0)
        ]
    assert list(tmp_path.iterdir()) == [tmp_path / warehouse]


@pytest.mark.parametrize("statement", ["table stones_nrsp.strata", "view stones_nrsp.findings"])
def test_a_table_of_the_users_is_never_replaced(cli, warehouse, statement):
    cli("run", "--db", warehouse, "--table", "stones")
    with duckdb.connect(warehouse) as connection:
        connection.execute(f"create or replace {statement} as select 42")
    status, _, err = cli("run", "--db", warehouse, "--table", "stones")
    assert status == 2
    assert "did not write" in err
    with duckdb.connect(warehouse) as connection:
        assert connection.sql(f"from {statement.split()[1]}").fetchall() == [(42,)]


def test_views_schemas_and_several_analyses(cli, warehouse):
    with duckdb.connect(warehouse) as connection:
        connection.execute(
            "create schema clinic; create view clinic.stones as from warehouse.main.stones"
        )
    assert cli("run", "--db", warehouse, "--table", "stones").status == 0
    status, _, err = cli("run", "--db", warehouse, "--table", "clinic.stones")
    assert (status, "holds the results for 'stones'" in err) == (2, True)
    assert (
        cli("run", "--db", warehouse, "--table", "clinic.stones", "--schema", "other").status == 0
    )
    assert "Pick one with --table or --schema" in cli("show", "--db", warehouse).err
    for choice in (["--table", "clinic.stones"], ["--table", "stones"], ["--schema", "OTHER"]):
        assert "method = B" in cli("show", "--db", warehouse, *choice).out


def test_out_leaves_a_read_only_source_as_it_is(cli, warehouse):
    warehouse.chmod(0o444)
    before = digest(warehouse)
    status, _, err = cli("run", "--db", warehouse, "--table", "stones")
    assert (status, "read-only" in err, "--out" in err) == (3, True, True)
    for _ in range(2):
        assert (
            cli("run", "--db", warehouse, "--table", "stones", "--out", "other.duckdb").status == 0
        )
    assert cli("robustness", "--db", "other.duckdb", "--trials", 10).status == 0
    assert digest(warehouse) == before


def test_a_locked_file(warehouse):
    with duckdb.connect(warehouse):
        with pytest.raises(sqlnrsp.ResourceError, match="pass its connection"):
            sqlnrsp.run("stones", db=warehouse)
        status, _, err = shell("run", "--db", warehouse, "--table", "stones")
    assert (status, err.count("\n"), "locked" in err) == (3, 1, True)


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "empty.duckdb"])
def test_a_file_that_is_no_database_is_left_alone(cli, name):
    Path("empty.duckdb").touch()
    duckdb.from_arrow(stones()).write_csv("t.csv")
    duckdb.from_arrow(stones()).write_parquet("t.parquet")
    before = digest(name)
    for command in (["run", "t.csv"], ["show"]):
        status, _, err = cli(*command, "--db", name)
        assert (status, "not a DuckDB database" in err, digest(name)) == (2, True, before)


def test_python_writes_only_when_asked(warehouse, tmp_path):
    before = digest(warehouse)
    assert sqlnrsp.run("stones", db=warehouse).paradox_groups.num_rows == 1
    assert (digest(warehouse), list(tmp_path.iterdir())) == (before, [tmp_path / warehouse])


def test_the_storage_version_stays_low():
    with duckdb.connect() as connection:
        connection.execute("attach 'old.duckdb' (storage_version 'v1.0.0')")
        connection.from_arrow(stones()).create("old.stones")
    sqlnrsp.run("stones", db="old.duckdb", out="old.duckdb")
    sqlnrsp.run(stones(), out="new.duckdb")
    for name in ("old", "new"):
        with duckdb.connect(f"{name}.duckdb") as connection:
            (tags,) = connection.sql(
                f"select tags from duckdb_databases() where database_name = '{name}'"
            ).fetchall()[0]
        assert tags["storage_version"].startswith("v1.0.0")


@pytest.mark.skipif(
    not os.getenv("SQLNRSP_OLD_PYTHON"), reason="SQLNRSP_OLD_PYTHON names no Python with DuckDB 1.4"
)
def test_the_oldest_duckdb_opens_what_we_write():
    def old(path, sql):
        code = (
            "import duckdb, sys; print(duckdb.connect(sys.argv[1]).execute(sys.argv[2]).fetchall())"
        )
        command = [os.environ["SQLNRSP_OLD_PYTHON"], "-c", code, path, sql]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    duckdb.from_arrow(stones()).write_csv("stones.csv")
    assert "v1.4" in old("old.duckdb", "create table stones as from 'stones.csv'; select version()")
    sqlnrsp.run("stones", db="old.duckdb", out="old.duckdb")
    sqlnrsp.run("stones.csv", out="new.duckdb", kind="amalgamation")
    for path in ("old.duckdb", "new.duckdb"):
        assert "method = B" in old(
            path,
            "select finding from stones_nrsp.findings join stones_nrsp.patterns using (group_id)",
        )


@pytest.mark.parametrize("in_transaction", [False, True])
def test_a_handed_connection_is_left_as_it_was(warehouse, in_transaction):
    connection = duckdb.connect(warehouse)

    def state():
        return connection.sql("select name, value from duckdb_settings()").fetchall(), objects(
            connection
        )

    if in_transaction:
        connection.execute("begin; delete from stones where rowid = 0")
    before = state()
    options = {
        "connection": connection,
        "threads": 1,
        "memory_limit": "500MB",
        "where": "size <> 'x'",
    }
    for source in ("stones", connection.table("stones")):
        assert sqlnrsp.run(source, **options).summary["records"] == 700 - in_transaction
        assert state() == before
    written = sqlnrsp.run("stones", out=connection, **options)
    assert state() == (before[0], before[1] | {("stones_nrsp", name) for name in RESULTS})
    assert tables(sqlnrsp.load(connection)) == tables(written)
    assert sqlnrsp.robustness(sqlnrsp.load(connection), trials=10).num_rows == 1
    if in_transaction:
        connection.execute("rollback")
        assert objects(connection) == {("main", "stones")}
    connection.close()


# Dies by SIGKILL just before the Nth statement on the results' file, or inside the workspace.
KILLER = """
import os, signal, sys, sqlnrsp
from sqlnrsp._store.store import Store
from sqlnrsp._engine.workspace import Session
left = int(sys.argv[2])
owner = {"store": Store, "workspace": Session}[sys.argv[1]]
execute = owner.execute
def dying(self, sql):
    global left
    left -= 1
    if left < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    return execute(self, sql)
owner.execute = dying
sqlnrsp.run("stones", db="warehouse.duckdb", out="warehouse.duckdb", kind="yule")
"""


@pytest.mark.parametrize(
    ("owner", "step"),
    [("store", 6), ("workspace", 20), pytest.param("store", 1, marks=pytest.mark.slow)],
)
@pytest.mark.slow
def test_a_killed_rerun_leaves_whole_results(warehouse, owner, step):
    first = tables(sqlnrsp.run("stones", db=warehouse, out=warehouse))
    second = tables(sqlnrsp.run("stones", db=warehouse, kind="yule"))
    kept = 0
    for statement in range(0, 1000, step):
        status = subprocess.run([sys.executable, "-c", KILLER, owner, str(statement)]).returncode
        with sqlnrsp.load(warehouse) as stored:
            found = tables(stored)
        with duckdb.connect(warehouse, read_only=True) as connection:
            assert connection.table("stones").to_arrow_table().to_pylist() == stones().to_pylist()
        if found != first:
            break
        assert status == -signal.SIGKILL
        kept += 1
    assert found == second
    assert kept > 3


@pytest.mark.slow
def test_ctrl_c_stops_a_search_and_keeps_earlier_results(cli):
    columns = ", ".join(f"hash(i, {c}) % 3 as c{c}" for c in range(14))
    duckdb.sql(f"select {columns}, hash(i) % 2 as y from range(20000) as t (i)").write_csv("t.csv")
    cli("run", "t.csv", "--max-depth", 0)
    before = cli("show").out
    long_run = [
        *COMMAND,
        "run",
        "t.csv",
        "--max-depth",
        "all",
        "--min-support",
        "0",
        "--effort",
        "1000",
    ]
    process = subprocess.Popen(
        long_run,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    time.sleep(4)
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=60)
    assert (process.returncode, b"Traceback" in err) == (130, False)
    assert cli("show").out == before


def test_a_connection_finds_the_table_that_duckdb_would(warehouse):
    connection = duckdb.connect(warehouse)
    connection.execute(
        "attach 'other.duckdb'; create table other.stones as from stones union all from stones;"
        "create schema a; create schema b; create table b.stones as from stones offset 1"
    )

    def records(name):
        result = sqlnrsp.run(name, connection=connection, where="stones.size <> ''")
        group = result.group()
        assert connection.sql(group["sql"]).fetchall()[-1][2] == group["n_1"]
        assert result.summary["records"] == len(connection.sql(f"from {name}"))
        return result.summary["records"]

    assert (records("stones"), records("other.stones")) == (700, 1400)
    sqlnrsp.run("other.stones", connection=connection, out=connection)
    with pytest.raises(sqlnrsp.InputError, match=r"holds the results for 'other\.main\.stones'"):
        sqlnrsp.run("stones", connection=connection, out=connection)
    connection.execute("set search_path = 'a,b'")
    assert records("stones") == 699
    connection.execute("create temp table stones as from b.stones offset 1")
    assert records("stones") == 698
    connection.close()


def test_results_kept_apart_from_a_connections_table_can_be_studied(warehouse):
    with duckdb.connect(warehouse, read_only=True) as connection:
        sqlnrsp.run("stones", connection=connection, out="results.duckdb")
    assert sqlnrsp.robustness(sqlnrsp.load("results.duckdb"), trials=10).num_rows == 1
    duckdb.connect("results.duckdb").close()  # nothing holds the file any more


def test_a_database_with_results_survives_export_and_import():
    finding = sqlnrsp.demo().findings
    with duckdb.connect("warehouse.duckdb") as connection:
        connection.execute("export database 'dump' (format parquet)")
    with duckdb.connect() as connection:
        connection.execute("import database 'dump'")
        assert sqlnrsp.load(connection).findings == finding


def test_a_result_serves_threads_until_it_is_closed():
    with sqlnrsp.run(stones()) as result, ThreadPoolExecutor(2) as pool:
        assert len({group["group_id"] for group in pool.map(result.group, [1] * 10)}) == 1
        assert len(result.unaccepted("weak", [None, "other"])) == 1
        assert result.unaccepted("weak", result.group()["group_id"]) == []
    with pytest.raises(sqlnrsp.InputError, match="Keep the result"):
        result.group()
