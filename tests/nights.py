"""Synthetic loans for one night after another, and the ways in which a night can go wrong."""

from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

REGIONS = np.array(["east", "north", "south", "west"])


def loans(
    seed,
    rows=40_000,
    lean=0.25,
    effect=0.06,
    risks=(0.05, 0.30),
    regions=None,
    promo=0,
    echo=None,
):
    """Online loans default more often by `effect`, but by `lean` they go to prime borrowers.

    Both hold only in `regions`, if those are given. A promotion at the branches adds the risk
    `promo`. `echo` is the share of records in which a second column repeats the grade.
    """
    random = np.random.default_rng(seed).random
    online, region = random(rows) < 0.5, REGIONS[(4 * random(rows)).astype(int)]
    side = np.where(online, 0.5, -0.5) * (np.isin(region, regions) if regions else 1)
    subprime = random(rows) < 0.5 - 2 * lean * side
    promoted = random(rows) < np.where(online, 0.2, 0.8) if promo else random(rows) < 0.5
    risk = np.where(subprime, risks[1], risks[0]) + effect * side + promo * promoted
    table = {
        "channel": np.where(online, "online", "branch"),
        "grade": np.where(subprime, "subprime", "prime"),
        "region": region,
        "promo": np.where(promoted, "spring", "none"),
        "defaulted": random(rows) < risk,
    }
    if echo:  # two readings of the grade, each as good as the other
        for name, words in {"grade": ("subprime", "prime"), "score": ("low", "high")}.items():
            table[name] = np.where(subprime == (random(rows) < echo), *words)
    return pa.table(table)


def emptied(table, name):
    return table.set_column(table.column_names.index(name), name, pa.nulls(len(table), "string"))


NORTH = {"regions": ["north"]}
CALM = {"lean": 0, "effect": 0}
# For each: the baseline's night, the night that must fail, and a finding that it must have.
NIGHTS = {
    "turned": ({}, lambda: loans(1, lean=-0.25, effect=-0.06), "changed"),
    "tripled": ({}, lambda: loans(1, promo=0.22), "changed"),
    "elsewhere": (NORTH, lambda: loans(1, regions=["north", "south"]), "new"),
    "emptied": ({}, lambda: emptied(loans(1), "grade"), "data"),
    "shrunk": ({}, lambda: loans(1, rows=60), "data"),
    "leaking": (CALM, lambda: loans(1, risks=(0.05, 0.69)), "new"),
}
GONE = {"lean": 0}


def store(db="warehouse.duckdb", **tables):
    with duckdb.connect(db) as connection:
        for name, rows in tables.items():  # noqa: B007
            connection.execute(f"create or replace table {name} as from rows")


def project(*names, more=""):
    sections = "".join(f"\n[tables.{name}]\n" for name in names or ["loans"])
    top = 'db = "warehouse.duckdb"\nlabels = ["defaulted"]\nmin_evidence = "strong"\nthreads = 1\n'
    Path("sqlnrsp.toml").write_text(top + sections + more)


def query(sql, db="warehouse.duckdb"):
    with duckdb.connect(db, read_only=True) as connection:
        return connection.sql(sql).fetchall()
