"""Spark as a source, on a cluster of two executor processes on loopback."""

import datetime
import json
import math
import os
import random
from decimal import Decimal

import duckdb
import pyarrow as pa
import pytest
from conftest import SHARED, needs_shared, shell, stones, tables
from pyarrow import parquet

import sqlnrsp

pytestmark = pytest.mark.spark
CLUSTER = "local-cluster[2,1,1024]"
LOOPBACK = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_LOCAL_HOSTNAME": "localhost"}


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    os.environ.update(LOOPBACK)
    settings = {
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.session.timeZone": "Pacific/Auckland",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    session = SparkSession.builder.master(CLUSTER).config(map=settings).getOrCreate()
    yield session
    session.stop()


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


def messy():
    draw = random.Random(2)
    start = datetime.datetime(2023, 12, 1, tzinfo=datetime.timezone.utc)
    return pa.Table.from_pylist(
        [
            {
                "id": i,
                "it's `a` {name}": draw.choice(["a\\b", "${x}'", "größe", "GRÖSSE", " ? ", None]),
                "amount": draw.choice([math.nan, None, *(draw.uniform(-5, 50) for _ in range(9))]),
                "price": f"${draw.randrange(3000):,}",
                "rate": draw.choice([Decimal("0.50"), Decimal("1.00")]),
                "tiny": draw.choice([1e-5, 2.0]),
                "day": datetime.date(2022, 1, 1) + datetime.timedelta(draw.randrange(700)),
                "written": f"{draw.randint(1, 28)} {draw.choice(['Jan', 'Oct'])} 2024",
                "at": start + datetime.timedelta(hours=draw.randrange(1500)),
                "tags": [i],
                "w": draw.randrange(4),
                "won": draw.choice([True, False, False, None]),
            }
            for i in range(1500)
        ]
    )


def test_a_messy_table_gives_the_same_results_as_on_duckdb(spark, tmp_path):
    parquet.write_table(messy(), path := tmp_path / "messy.parquet")
    options = {
        "weight": "w",
        "null": "?",
        "fold_case": True,
        "max_depth": 1,
        "where": "id % 10 <> 3",
    }
    expected = sqlnrsp.run(path, **options)
    found = sqlnrsp.run(spark.read.parquet(str(path)), **options)
    assert len(expected.summary["attributes"]) == 8
    assert expected.summary["paradox_groups"] > 20
    assert tables(found) == tables(expected)
    assert found.columns.drop_columns("expression") == expected.columns.drop_columns("expression")


def test_a_handed_session_is_left_as_it_was(spark):
    frame = spark.createDataFrame(stones()).cache()
    frame.createOrReplaceTempView("stones")
    before = spark.conf.getAll, spark.catalog.listTables()
    expected = tables(sqlnrsp.run(stones()))
    assert tables(sqlnrsp.run(frame)) == tables(sqlnrsp.run("stones", spark=CLUSTER)) == expected
    with pytest.raises(sqlnrsp.InputError, match="--where 'nope' failed"):
        sqlnrsp.run(frame, where="nope")
    with pytest.raises(sqlnrsp.InputError, match="Spark cannot read stone"):
        sqlnrsp.run("stone", spark=CLUSTER)
    assert (spark.conf.getAll, spark.catalog.listTables()) == before
    assert frame.storageLevel.useMemory
    assert frame.count() == 700


def test_too_many_cells_are_refused_before_they_travel(spark, monkeypatch):
    frame = spark.createDataFrame(stones())
    monkeypatch.setattr("sqlnrsp._source.spark._DRIVER_SHARE", 1e-7)
    monkeypatch.setattr(type(frame), "toArrow", None)
    with pytest.raises(sqlnrsp.LimitError, match=r"reduces to 4 cells.*--attributes"):
        sqlnrsp.run(frame)


def test_no_java_gets_one_message():
    status, _, err = shell("run", "t.parquet", "--spark", "local", env={"PATH": ""})
    assert (status, err.count("\n"), "needs Java" in err) == (2, 1, True)
