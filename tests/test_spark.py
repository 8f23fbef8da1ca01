"""Spark as a source, on a cluster of two executor processes on loopback."""

import json
import logging
import os
from contextlib import closing

import duckdb
import pytest
from conftest import SHARED, needs_shared, shell, stones, tables
from lakes import write_delta
from messy import keep_cells_remote
from pasting import offered
from reading import fingerprint
from servers import CLUSTER, LOOPBACK
from travel import wide_table

import sqlnrsp
from sqlnrsp._engine.workspace import Workspace
from sqlnrsp._options import InputOptions
from sqlnrsp._source import open_source

pytest_plugins = ["servers"]
pytestmark = pytest.mark.spark


@needs_shared
def test_adult_as_parquet_gives_the_published_counts():
    published = next(
        r
        for r in json.loads((SHARED / "expected.json").read_text())
        if r["name"] == "adult-published"
    )
    duckdb.read_csv(str(SHARED / "data/adult.csv")).write_parquet("adult.parquet")
    status, out, err = shell(
        "run",
        "adult.parquet",
        "--spark",
        CLUSTER,
        "--json",
        *published["args"],
        env=os.environ | LOOPBACK,
    )
    assert status == 0, err
    assert published["expect"].items() <= json.loads(out).items()


@pytest.mark.slow
@pytest.mark.parametrize("depth", [0, 1])
def test_two_million_cells_stay_on_the_cluster(spark, tmp_path, caplog, depth):
    path = tmp_path / "wide.parquet"
    duckdb.sql(wide_table(2_000_000)).write_parquet(str(path))
    expected = sqlnrsp.run(path, labels="y", max_depth=depth)
    caplog.set_level(logging.DEBUG, "sqlnrsp")
    found = sqlnrsp.run(spark.read.parquet(str(path)), labels="y", max_depth=depth)
    assert expected.summary["paradoxes"] > 0
    assert tables(found) == tables(expected)
    assert found.summary["fingerprint"] == expected.summary["fingerprint"]
    # A cell's tag alone has 8 bytes.
    assert 0 < sum(getattr(line, "travelled", 0) for line in caplog.records) < 8 * 2_000_000


def test_a_handed_session_is_left_as_it_was(spark, monkeypatch):
    frame = spark.createDataFrame(stones()).cache()
    frame.createOrReplaceTempView("stones")
    before = spark.conf.getAll, spark.catalog.listTables()
    expected = tables(sqlnrsp.run(stones()))
    assert tables(sqlnrsp.run(frame)) == tables(sqlnrsp.run("stones", spark=CLUSTER)) == expected
    keep_cells_remote(monkeypatch)
    assert tables(sqlnrsp.run(frame)) == expected
    with pytest.raises(sqlnrsp.InputError, match="--where 'nope' failed"):
        sqlnrsp.run(frame, where="nope")
    with pytest.raises(sqlnrsp.InputError, match="Spark cannot read stone"):
        sqlnrsp.run("stone", spark=CLUSTER)
    assert (spark.conf.getAll, spark.catalog.listTables()) == before
    assert frame.storageLevel.useMemory
    assert frame.count() == 700


def test_a_driver_too_small_for_the_first_level_is_refused(spark, monkeypatch):
    frame = spark.createDataFrame(stones())
    monkeypatch.setattr("sqlnrsp._source.spark._DRIVER_SHARE", 1e-7)
    with pytest.raises(sqlnrsp.LimitError, match=r"reduces to 4 cells.*spark.driver.memory"):
        sqlnrsp.run(frame)


def test_no_java_gets_one_message():
    status, _, err = shell("run", "t.parquet", "--spark", "local", env={"PATH": ""})
    assert (status, err.count("\n"), "needs Java" in err) == (2, 1, True)


def test_a_name_is_not_expanded(spark):
    rows = stones(size="${spark.app.name}", method="${env:HOME}")
    found = sqlnrsp.run(spark.createDataFrame(rows), where="`${env:HOME}` <> 'C'")
    assert tables(found) == tables(sqlnrsp.run(rows))


def test_a_collation_merges_nothing(spark):
    frame = stones().to_pandas()
    frame.loc[::2, "method"] = frame["method"].str.lower()
    rows = spark.createDataFrame(frame)
    collated = rows.selectExpr("size", "method collate UTF8_LCASE as method", "cured")
    assert fingerprint(collated) == fingerprint(frame)


def test_a_random_condition_is_refused(spark):
    with pytest.raises(sqlnrsp.InputError, match="other rows each time"):
        sqlnrsp.run(spark.createDataFrame(stones()), where="rand() < 0.4")


def test_only_a_plain_scan_of_files_is_taken_to_be_steady(spark, tmp_path):
    duckdb.from_arrow(stones()).write_parquet("t.parquet")
    files = spark.read.parquet(str(tmp_path / "t.parquet"))

    def is_steady(frame):
        with closing(Workspace(threads=1)) as workspace:
            source = open_source(workspace, frame, InputOptions())
            source.close()
            return source.steady

    assert is_steady(files) and is_steady(files.select("cured", "size"))
    others = [files.selectExpr("*", "now()"), files.where("rand() < 0.4"), files.limit(9)]
    assert not any(map(is_steady, [*others, files.sample(0.4), spark.range(9)]))


def test_a_lakehouse_table_is_no_parquet(spark, tmp_path):
    write_delta(stones(), partition_by=["size"])
    for name in (f"{tmp_path}/*/size=*", f"{tmp_path}/t", f"file://{tmp_path}/t/size=small"):
        with pytest.raises(sqlnrsp.InputError, match="in Delta format") as refusal:
            sqlnrsp.run(name, spark=CLUSTER)
    assert sqlnrsp.run(offered(refusal.value)[1], dry_run=True).records == 700


def test_a_query_on_the_command_line(spark, run_json, tmp_path):
    duckdb.from_arrow(stones()).write_parquet("t.parquet")
    query = f"select * from parquet.`{tmp_path}/t.parquet`"
    assert run_json("--spark", CLUSTER, "--query", query, "--dry-run")["records"] == 700
