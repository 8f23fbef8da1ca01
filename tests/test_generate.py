import json
import random
import subprocess
import sys
from pathlib import Path

import duckdb
import openpyxl
import pytest

import sqlnrsp

SWITCHES = ("sibling", "separator", "statistic")


def sweep(seed):
    draw = random.Random(seed)
    options = {name: draw.random() < 0.6 for name in SWITCHES}
    return options | {
        "attributes": draw.randint(2 + options["sibling"] + options["separator"], 7),
        "labels": draw.randint(1, 3),
        "values": draw.choice([2, 3, 4, 8]),
        "records": draw.choice([701, 5000, 20_003]),
        "shape": draw.choice(["uniform", "normal", "zipf"]),
        "paradox_size": draw.choice([None, 90, 300]),
        "max_distinct": draw.choice([None, 200]),
        "seed": seed,
    }


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(s, marks=pytest.mark.slow) for s in range(3, 60))]
)
def test_the_engine_finds_every_planted_paradox(seed):
    options = sweep(seed)
    planted = sqlnrsp.generate("t.parquet", **options)
    table = duckdb.read_parquet("t.parquet")
    assert len(table) == options["records"]
    assert len(table.distinct()) <= (options["max_distinct"] or len(table))
    attributes, labels = (
        table.columns[: options["attributes"]],
        table.columns[options["attributes"] :],
    )
    result = sqlnrsp.run(
        "t.parquet", attributes=attributes, labels=labels, min_support=60, max_depth="all"
    )
    groups = result.paradox_groups.to_pylist()

    def statement(one):
        return {name: one[name] for name in ("context", "attribute", "value_1", "value_2")}

    assert planted
    for paradox in planted:
        figures = ("n_1", "n_2", "positives_1", "positives_2", "separators")
        alike = [
            g
            for g in groups
            if all(g[name] == paradox[name] for name in figures)
            and set(paradox["labels"]) <= set(g["labels"])
        ]
        stated = {g["rank"]: [statement(m) for m in result.members(g["rank"])] for g in alike}
        (group,) = [g for g in alike if statement(paradox) in stated[g["rank"]]]
        assert min(group["n_1"], group["n_2"]) >= (options["paradox_size"] or 1)
        assert group["sibling_equivalent"] == options["sibling"]
        assert group["separator_equivalent"] == options["separator"]
        assert len(paradox["labels"]) == (options["labels"] if options["statistic"] else 1)
        if options["sibling"]:
            assert paradox["sibling"] != statement(paradox)
            assert paradox["sibling"] in stated[group["rank"]]


def test_all_three_redundancies_and_scenarios_occur(cli, run_json):
    small = ["--attributes", 6, "--labels", 2, "--values", 4, "--records", 5000]
    assert cli("generate", "t.duckdb", *small, "--manifest", "m.json").status == 0
    row = run_json("--db", "t.duckdb", "--table", "synthetic")
    assert all(row[f"{name}_equivalent"] > 0 for name in SWITCHES)
    assert {one["sibling_scenario"] for one in json.loads(Path("m.json").read_text())} == {1, 2, 3}


def test_the_seed_decides_the_table():
    for name, seed in [("a.csv", 1), ("b.csv", 1), ("c.csv", 2)]:
        sqlnrsp.generate(name, records=30_000, seed=seed)
    a, b, c = (Path(name).read_text() for name in ("a.csv", "b.csv", "c.csv"))
    assert a == b != c
    assert a.startswith("X1,X2,X3,X4,X5,X6,X7,X8,Y1,Y2,Y3,Y4\n")


def test_shapes_differ():
    def largest_share(shape):
        options = {"attributes": 2, "sibling": False, "separator": False, "overwrite": True}
        sqlnrsp.generate("t.csv", shape=shape, **options)
        return duckdb.sql(
            "select max(n) / sum(n) from (select count(*) as n from 't.csv' group by X1)"
        ).fetchall()[0][0]

    assert largest_share("uniform") < 0.14 < largest_share("normal") < 0.25 < largest_share("zipf")


@pytest.mark.parametrize("name", ["t.csv", "t.duckdb"])
def test_output_is_overwritten_only_on_request(cli, name):
    assert cli("generate", name, "--records", 1000).status == 0
    status, _, err = cli("generate", name, "--records", 1000)
    assert (status, "--overwrite" in err) == (2, True)
    assert cli("generate", name, "--records", 1000, "--overwrite").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["t.csv", "--attributes", 3], "need 4 attributes"),
        (["t.csv", "--values", 1], "--values must be"),
        (["t.csv", "--records", 20], "too few"),
        (["t.csv", "--paradox-size", 60_000], "Raise --records"),
        (["t.csv", "--max-distinct", 5], "from 64"),
        (["t.xml"], "End its name in"),
    ],
)
def test_impossible_parameters(cli, arguments, message, tmp_path):
    status, _, err = cli("generate", *arguments)
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("scipy", ["generate", "t.csv"], "generate"),
        ("python_calamine", ["run", "t.xlsx"], "xlsx"),
        ("pyspark", ["run", "t.parquet", "--spark", "local"], "spark"),
    ],
)
def test_a_missing_extra_is_named(module, arguments, extra):
    openpyxl.Workbook().save("t.xlsx")
    code = f"import sys; sys.modules['{module}'] = None; from sqlnrsp._cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"pip install '.[{extra}]'" in done.stderr
