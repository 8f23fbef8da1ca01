"""The short cuts for tall tables give what the full profile gives, here on a few rows."""

import logging
from importlib import import_module

import duckdb
import pytest
from conftest import force_way, tables

import sqlnrsp

REDUCE = import_module("sqlnrsp._cells.reduce")
COLUMNS = {
    "id": "i",
    "position": "i + 7",
    "stacked": "i % 9000",  # its first rows are distinct, but it is no row number
    "order_id": "3 * i - 20000",
    "visit_id": "i % 7000 - 99",  # likewise, and so it is a key
    "note": "'note ' || i",
    "written": "format('{:,}', (hash(i, 1) % 90000)::int)",
    "long_tail": "exp(hash(i, 2) % 10000 / 400)",
    "ties": "if(i % 5 < 3, 0, hash(i, 3) % 70000 / 100)",
    "capped": "least(hash(i, 4) % 90000, 30000)",
    "gaps": "[null, 'nan'::double, hash(i, 5) % 99999 - 5e4][least(3, 1 + i % 7)]",
    "endless": "if(i % 11 = 0, 'inf'::double, hash(i, 6) % 99999)",
    "seen": "timestamp '2023-01-01' + interval (hash(i, 7) % 500000) minute",
    "zero": "[0.0::double, -0.0::double, 1.5][1 + (hash(i, 8) % 3)::int]",
    "state": "'s' || hash(i, 9) % 14",
    "w": "hash(i, 10) % 3",
    "y": "if(i % 50 = 0, null, hash(i, 11) % 4 = 0)",
}


@pytest.fixture
def tall():
    columns = ", ".join(f"{sql} as {name}" for name, sql in COLUMNS.items())
    with duckdb.connect("t.duckdb") as connection:
        connection.execute(f"create table t as select {columns} from range(14000) as r (i)")
    return lambda **options: sqlnrsp.run("t", db="t.duckdb", labels="y", max_depth=0, **options)


@pytest.mark.parametrize(
    "options", [{}, {"weight": "w", "bins": 7, "missing": "drop", "where": "state <> 's3'"}]
)
def test_a_tall_table_is_read_like_any_other(tall, monkeypatch, caplog, options):
    expected = tall(**options)
    monkeypatch.setattr("sqlnrsp._columns.values.survey.HEAD_ROWS", 2000)
    monkeypatch.setattr("sqlnrsp._columns.values.survey._TALL", 2)
    monkeypatch.setattr("sqlnrsp._columns.values.survey._BUCKETS", 50)
    monkeypatch.setattr("sqlnrsp._columns.values.survey._MOST_SORTED", 0)
    monkeypatch.setattr(REDUCE, "_MOST_NUMBERED", 100)
    monkeypatch.setattr(REDUCE, "_CHUNK_COMBINATIONS", 30)
    force_way(monkeypatch, "blocks")
    caplog.set_level(logging.DEBUG, "sqlnrsp")
    found = tall(**options)
    assert sum("as is_crucial" in message for message in caplog.messages) >= 3
    assert {"stacked", "written", "endless", "seen"} <= set(found.summary["attributes"])
    assert ("visit_id" in found.summary["keys"], "order_id" in found.summary["keys"]) == (1, 0)
    assert found.roles() == expected.roles()
    assert tables(found) == tables(expected)
    assert found.summary["dropped_records"] > 0


def test_a_tall_tables_fingerprint_follows_its_cells_and_not_their_order(monkeypatch):
    monkeypatch.setattr(REDUCE, "_MOST_NUMBERED", 1)

    def fingerprint(y, order="i"):
        rows = duckdb.sql(
            f"select i % 2 as a, i // 2 % 2 as b, {y} as y from range(40) t (i) order by {order}"
        )
        return sqlnrsp.run(rows, labels="y").summary["fingerprint"]

    # These two labels have the same total for every value.
    assert fingerprint("a = b") == fingerprint("a = b", "i desc") != fingerprint("a <> b")


@pytest.mark.parametrize("bins", [3, 12, 20])
def test_rows_that_are_read_in_place_get_the_codes_of_merged_ones(monkeypatch, caplog, bins):
    texts = "['a', 'A', 'it''s', 'nul' || chr(0), '?', null][1 + (hash(i, 1) % 6)::int]"
    duckdb.execute(
        f"copy (select {texts} as text, if(i % 9 = 0, null, hash(i, 2) % 5000 / 7) as amount, "
        "hash(i, 3) % 3 = 0 as y from range(3000) as r (i)) to 't.parquet'"
    )
    options = {"labels": "y", "max_depth": 0, "null": "?", "bins": bins}
    expected = sqlnrsp.run("t.parquet", **options)
    monkeypatch.setattr("sqlnrsp._source.local._PEEK_ROWS", 100)
    caplog.set_level(logging.DEBUG, "sqlnrsp")
    found = sqlnrsp.run("t.parquet", **options)
    assert any("least(map(" in message for message in caplog.messages)
    assert tables(found) == tables(expected)
    binned = [row for row in found.categories.to_pylist() if "under" in (row["value"] or "")]
    assert len(binned) == bins - 1
    for row in binned:
        low, _, high = row["value"].partition("under ")
        inside = f"amount >= {low.removesuffix(' to ') or 0} and amount < {high}"
        counted = duckdb.sql(f"select count(*) from 't.parquet' where {inside}").fetchall()
        assert counted == [(row["records"],)]
