"""Each way to hand rows to each registered source. tests/test_conformance.py runs on them all."""

import uuid
from collections import namedtuple
from contextlib import closing
from pathlib import Path

import duckdb
import pytest
from lakes import write_delta, write_iceberg
from pyarrow import dataset, parquet
from servers import CLUSTER, connect

# `place(rows, request)` stores an Arrow table, and gives the arguments of `run` that name it.
# `kind` is the registry's entry, and `again` whether a stored run can read the source again.
Case = namedtuple("Case", "kind place again")
REREAD, UNREACHED, LOGIN = "reread", "out of reach", "needs a login"
MARKS = {"postgres": pytest.mark.postgres, "spark": pytest.mark.spark}


def kept_open(request, connection):
    request.addfinalizer(connection.close)
    return connection


def frame(rows, request):
    return {"source": rows}


def relation(rows, request):
    return {"source": kept_open(request, duckdb.connect()).from_arrow(rows)}


def parquet_file(rows, request):
    parquet.write_table(rows, "t.parquet")
    return {"source": Path("t.parquet").absolute()}


def duckdb_file(rows, request):
    Path("t.duckdb").unlink(missing_ok=True)
    with duckdb.connect("t.duckdb") as connection:
        connection.from_arrow(rows).create("t")
    return {"source": "t", "db": Path("t.duckdb")}


def duckdb_query(rows, request):
    return duckdb_file(rows, request) | {"source": None, "query": "select * from t"}


def delta_folder(rows, request):
    write_delta(rows)
    return {"source": Path("t").absolute()}


def iceberg_folder(rows, request):
    write_iceberg(rows)
    return {"source": Path("lake/t").absolute()}


def arrow_dataset(rows, request):
    return {"source": dataset.dataset(parquet_file(rows, request)["source"])}


def uploaded(name, request):
    url = f"{request.getfixturevalue('bucket')}/{name}"
    request.getfixturevalue("s3").upload(Path(name), url)
    return {"source": url}


def s3_parquet(rows, request):
    Path("t").mkdir(exist_ok=True)
    parquet.write_table(rows.slice(0, 100), "t/0.parquet")
    parquet.write_table(rows.slice(100), "t/1.parquet")
    return uploaded("t", request)


def s3_delta(rows, request):
    write_delta(rows)
    return uploaded("t", request)


def s3_iceberg(rows, request):
    bucket, endpoint = request.getfixturevalue("bucket"), request.getfixturevalue("s3").endpoint
    write_iceberg(rows, warehouse=bucket, **{"s3.endpoint": endpoint, "s3.region": "us-east-1"})
    return {"source": f"{bucket}/lake/t"}


def duckdb_connection(rows, request):
    connection = kept_open(request, duckdb.connect())
    connection.from_arrow(rows).create("t")
    return {"source": "t", "connection": connection}


def sqlite_connection(rows, request):
    from adbc_driver_sqlite import dbapi

    # SQLite has no lists, decimals or zones. It keeps dates as text, and truth as numbers.
    spellings = {
        "DECIMAL": "{}::double",
        "DATE": "{}::text",
        "BOOLEAN": "{}::int",
        "TIMESTAMP WITH TIME ZONE": "strftime(timezone('UTC', {}), '%Y-%m-%d %H:%M:%S+00')",
    }
    typed = duckdb.from_arrow(rows)
    columns = [
        spellings.get(str(kind).partition("(")[0], "{}").format(f"#{i}")
        for i, kind in enumerate(typed.types, 1)
    ]
    plain = typed.project(", ".join(columns)).to_arrow_table().rename_columns(rows.column_names)
    lists = [n for n, kind in zip(typed.columns, typed.types, strict=True) if kind.id == "list"]
    connection = kept_open(request, dbapi.connect("t.sqlite", autocommit=True))
    with connection.cursor() as cursor:
        cursor.execute("pragma synchronous = off")
        cursor.adbc_ingest("t", plain.drop_columns(lists), mode="replace")
    return {"source": connection, "table": "t"}


def sqlite_file(rows, request):
    with closing(sqlite_connection(rows, request)["source"]):
        return {"source": "t.sqlite", "table": "t"}


def postgres_url(rows, request):
    name = f"t{uuid.uuid4().hex}"
    request.getfixturevalue("owner").adbc_ingest(name, rows)
    return {"source": request.getfixturevalue("url"), "table": name}


def postgres_connection(rows, request):
    named = postgres_url(rows, request)
    return named | {"source": kept_open(request, connect(named["source"]))}


def spark_path(rows, request):
    request.getfixturevalue("spark")  # which the run then finds active
    return parquet_file(rows, request) | {"spark": CLUSTER}


def spark_frame(rows, request):
    path = parquet_file(rows, request)["source"]
    return {"source": request.getfixturevalue("spark").read.parquet(str(path))}


CASES = [
    Case("frame", frame, UNREACHED),
    Case("relation", relation, UNREACHED),
    Case("file", parquet_file, REREAD),
    Case("table", duckdb_file, REREAD),
    Case("table", duckdb_connection, UNREACHED),
    Case("query", duckdb_query, UNREACHED),
    Case("delta", delta_folder, REREAD),
    Case("iceberg", iceberg_folder, REREAD),
    Case("dataset", arrow_dataset, UNREACHED),
    Case("store", s3_parquet, LOGIN),
    Case("store", s3_delta, LOGIN),
    Case("store", s3_iceberg, LOGIN),
    Case("sqlite", sqlite_file, REREAD),
    Case("sqlite", sqlite_connection, UNREACHED),
    Case("postgres", postgres_url, LOGIN),
    Case("postgres", postgres_connection, LOGIN),
    Case("spark", spark_path, UNREACHED),
    Case("spark", spark_frame, UNREACHED),
]
LOCAL = [case.place for case in CASES if case.kind not in MARKS]
SERVERS = list({case.kind: case.place for case in CASES if case.kind in MARKS}.values())  # one each


def on_cases(*places):
    """Runs a test on the cases with these functions, or else on all."""
    chosen = [case for case in CASES if case.place in places or not places]
    marks = MARKS | {"store": pytest.mark.slow}  # tests/test_stores.py has the quick ones
    return pytest.mark.parametrize(
        "case", [pytest.param(c, id=c.place.__name__, marks=marks.get(c.kind, ())) for c in chosen]
    )
