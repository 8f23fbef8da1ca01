"""SQLite by file and by connection, and what is said of URLs before any server is asked."""

import sys
from pathlib import Path

import pyarrow as pa
import pytest
from adbc_driver_sqlite import dbapi
from conftest import stones, tables
from pyarrow import parquet

import sqlnrsp
from sqlnrsp._engine.urls import is_ambiguous, without_password


def test_a_connection_keeps_its_open_transaction_and_may_start_with_nulls():
    table = pa.concat_tables([stones()] * 3)
    table = table.append_column("note", pa.array([None] * 2000 + ["a", "b"] * 50))
    with dbapi.connect() as connection, connection.cursor() as cursor:
        cursor.adbc_ingest("stones", table)
        found = sqlnrsp.run(connection, table="stones")
        assert tables(found) == tables(sqlnrsp.run(table))
        with pytest.raises(sqlnrsp.InputError, match="Did you mean 'stones'"):
            sqlnrsp.run(connection, table="stone")
        connection.rollback()
        with pytest.raises(sqlnrsp.InputError, match="holds no table"):
            sqlnrsp.run(connection)
    with pytest.raises(sqlnrsp.InputError, match="Reopen it"):
        sqlnrsp.run(connection)


def test_a_sqlite_table_can_be_written_to_an_existing_file(warehouse):
    with dbapi.connect("t.sqlite", autocommit=True) as connection, connection.cursor() as cursor:
        cursor.adbc_ingest("loans", stones())
    with sqlnrsp.run("loans", db="t.sqlite", out=warehouse) as result:
        assert (result.schema, result.summary["paradoxes"]) == ("loans_nrsp", 1)


def test_a_folder_may_be_named_through_another():
    for name in ("sub", "p"):
        Path(name).mkdir()
    parquet.write_table(stones(), "p/a.parquet")
    assert tables(sqlnrsp.run("sub/../p")) == tables(sqlnrsp.run(stones()))


@pytest.mark.parametrize(
    ("url", "shown", "ambiguous"),
    [
        ("postgresql://me@host:1/db", "postgresql://me@host:1/db", False),
        ("postgresql://me:a:%40?b@host/db", "postgresql://me@host/db", False),
        ("postgres://host:1/db?password=a@b&port=2", "postgres://host:1/db?port=2", False),
        ("postgres://host/db?port=2&sslpassword=a", "postgres://host/db?port=2", False),
        ("postgres://host:1/db?user=me@corp.com", "postgres://host:1/db?user=me@corp.com", False),
        ("postgres://me:a@host:1/db?options=@", "postgres://me@host:1/db?options=@", False),
        ("postgres://me:a/b?c=d@host/db", "postgres://me@host/db", True),
        ("postgresql://me:a@b@host/db", "postgresql://me@host/db", True),
        ("postgresql://me@firm:a@host/db", "postgresql://me@firm@host/db", True),
        ("postgresql://me:a/b@host/db", "postgresql://me@host/db", True),
    ],
)
def test_a_url_is_shown_without_its_password(url, shown, ambiguous):
    assert (without_password(url), is_ambiguous(url)) == (shown, ambiguous)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("postgres://host/db --spark local", "PostgreSQL reduces its own tables. Drop --spark."),
        ("t.csv --out postgres://host/db", "a PostgreSQL URL is only a source"),
        ("t.csv --table t", "a SQLite file or a postgresql:// URL, with --table."),
        ("hdfs://name/t.parquet", "abfs:// or postgresql://, or add --spark"),
    ],
)
def test_what_no_reader_takes_is_refused(cli, arguments, words):
    status, _, err = cli("run", *arguments.split())
    assert (status, words in err) == (2, True), err


def test_a_connection_to_another_database_is_refused(monkeypatch):
    monkeypatch.setattr(dbapi.Connection, "adbc_get_info", lambda _: {"vendor_name": "Other"})
    refused = pytest.raises(sqlnrsp.InputError, match="to PostgreSQL or SQLite, not Other")
    with dbapi.connect() as connection, refused:
        sqlnrsp.run(connection)


def test_a_missing_extra_or_another_engine_gets_one_message(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "adbc_driver_postgresql", None)
    for module in ("postgres", "postgres_session"):
        monkeypatch.delitem(sys.modules, f"sqlnrsp._source.{module}", raising=False)
    for scheme, words in [("postgresql", "'.[postgres]'"), ("mysql", "cannot be read")]:
        status, _, err = cli("run", f"{scheme}://me:secret@/db", "--table", "t")
        assert (status, err.count("\n"), words in err, "secret" in err) == (2, 1, True, False)


@pytest.mark.parametrize("command", ["show --db URL", "show --db=URL", "URL", "run a.csv URL"])
def test_a_misplaced_url_is_repeated_without_its_password(cli, command):
    status, out, err = cli(*command.replace("URL", "postgresql://me:hunter2@host/db").split())
    assert (status, "me@host" in err, "hunter2" in out + err) == (2, True, False)


@pytest.mark.parametrize(
    "text",
    [
        "host=db password=hunter2 dbname=x",
        "password = 'a hunter2' host=/tmp",
        "Server=a;Pwd=hunter2",
    ],
)
def test_a_password_among_keywords_is_never_shown(text, cli):
    for arguments in ([text], [text, "--table", "t"], ["--db", text, "--table", "t"], ["a", text]):
        status, out, err = cli("run", *arguments)
        assert (status, "hunter2" in out + err) == (2, False)
    with pytest.raises(sqlnrsp.InputError, match="postgresql://") as refusal:
        sqlnrsp.run(text, table="t")
    assert "hunter2" not in str(refusal.value)
