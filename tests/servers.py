"""A private PostgreSQL server and a Spark cluster on loopback, each started once if it is needed.

A test file gets these fixtures with `pytest_plugins = ["servers"]`. It may import the constants
first, which pytest would warn of but for this word: PYTEST_DONT_REWRITE
"""

import os

import pytest
from conftest import stones
from messy import GRADES, messy
from private_postgres import private_server

SECRET = "s3cret-word"
CLUSTER = "local-cluster[2,1,1024]"
LOOPBACK = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_LOCAL_HOSTNAME": "localhost"}


def connect(url, **options):
    from adbc_driver_postgresql import dbapi

    return dbapi.connect(url, **options)


@pytest.fixture(scope="session")
def server():
    with private_server() as server:
        yield server


@pytest.fixture(scope="session")
def owner(server):
    """A cursor that may do anything. The role `reader` may select from what it creates."""
    with connect(server.url(), autocommit=True) as connection, connection.cursor() as cursor:
        cursor.adbc_ingest("hidden", stones())
        cursor.executescript(
            f"create role reader login password '{SECRET}';"
            "revoke all on database postgres from public;"
            "grant connect on database postgres to reader;"
            "alter default privileges grant select on tables to reader;"
            'create schema "Odd one"; grant usage on schema "Odd one" to reader;'
            f"create type grade as enum {tuple(GRADES)}"
        )
        cursor.adbc_ingest("stones", stones())
        cursor.adbc_ingest("messy", messy())
        cursor.executescript(
            "alter table messy alter grade type grade using grade::grade;"
            "update messy set rate = 1.000 where rate = 1 and id % 2 = 0;"
            'create view "Odd one"."My.view" as select * from stones'
        )
        yield cursor


@pytest.fixture
def url(server, owner):
    return server.url(f"reader:{SECRET}")


@pytest.fixture(scope="session")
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
