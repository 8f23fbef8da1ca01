"""Private PostgreSQL and S3 servers and a Spark cluster, each started once on loopback if needed.

A test file gets these fixtures with `pytest_plugins = ["servers"]`. It may import the constants
first, which pytest would warn of but for this word: PYTEST_DONT_REWRITE
"""

import os
import uuid

import pytest
from conftest import stones
from messy import GRADES, messy
from private_postgres import private_server
from private_s3 import private_s3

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
def s3_server():
    with private_s3() as server:
        yield server


@pytest.fixture
def s3(s3_server, monkeypatch):
    """The server, which is now the only one that s3:// can reach."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in s3_server.environment.items():
        monkeypatch.setenv(name, value)
    return s3_server


@pytest.fixture
def bucket(s3):
    """The URL of a new and empty one."""
    return s3.new_bucket(f"b{uuid.uuid4().hex[:12]}")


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
