"""A healthy SQLite file is read, whatever the application that wrote it has left in it."""

import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from conftest import COMMAND, stones
from reading import fingerprint, read

import sqlnrsp


def write(script, columns="size text, method text, cured integer"):
    with closing(sqlite3.connect("t.sqlite")) as database:
        database.create_collation("LOCALIZED", lambda a, b: (a > b) - (a < b))
        database.execute(f"create table t ({columns})")
        rows = [tuple(row.values()) for row in stones().to_pylist()]
        database.executemany("insert into t (size, method, cured) values (?, ?, ?)", rows)
        database.executescript(script)
    return Path("t.sqlite")


def test_an_index_on_json():
    file = write("alter table t add doc; create index i on t (json_extract(doc, '$.a'))")
    assert fingerprint(file) == fingerprint(stones())


def test_an_applications_collation():
    columns = "size text collate LOCALIZED, method text, cured integer collate LOCALIZED"
    file = write("create index i on t (size)", columns)
    assert fingerprint(file) == fingerprint(stones())
    with pytest.raises(sqlnrsp.InputError, match="depend on the collation 'LOCALIZED'"):
        read(file, query="select * from t where size < 'z'")
    assert read(file, query="select * from t where size < 'z' collate binary").records == 700


@pytest.mark.parametrize("adbc", [False, True])
def test_latin_1_matters_only_in_a_column_in_use(adbc, warnings):
    from adbc_driver_sqlite import dbapi

    file = write(
        "alter table t add ward; update t set ward = iif(rowid % 2, cast(x'e9' as text), 'é')"
    )
    with dbapi.connect(str(file)) as connection:
        named = {"source": connection if adbc else file, "table": "t", "labels": "cured"}
        assert sqlnrsp.run(**named, attributes="size,method", dry_run=True).records == 700
        assert not warnings()
        assert sqlnrsp.run(**named, dry_run=True).columns[-1]["reason"] == "constant"
    assert "Column 'ward' has text that is not UTF-8" in warnings()


@pytest.mark.slow
def test_a_signal_stops_a_slow_query(tmp_path, monkeypatch):
    endless = "with recursive r (i) as (select 1 union all select i + 1 from r) select * from r"
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with subprocess.Popen([*COMMAND, "run", write(""), "--query", endless]) as process:
        try:
            while not list(tmp_path.glob("sqlnrsp-*")):
                time.sleep(0.05)
            time.sleep(3)
            process.send_signal(signal.SIGTERM)
            assert process.wait(10) == 128 + signal.SIGTERM
        finally:
            process.kill()
    assert not list(tmp_path.glob("sqlnrsp-*"))
