"""The dbt package and the example project, built by dbt itself."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT
from nights import GONE, NIGHTS, loans, project, query, store

import sqlnrsp

pytestmark = pytest.mark.dbt
QUIET = {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "DBT_VERSION_CHECK": "false"}
PROFILE = (
    (ROOT / "examples/dbt/profiles.yml").read_text().replace("paradoxes.duckdb", "warehouse.duckdb")
)
UPDATE = ["--vars", "sqlnrsp_update: true"]


def dbt(*arguments, status=0, cwd="."):
    command = [Path(sys.executable).with_name("dbt"), *arguments, "--no-use-colors"]
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | QUIET, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def new_project(package, models, tests=(), profile=PROFILE):
    """`tests` maps a model to the arguments of its gate, and to its config."""
    shutil.copy(ROOT / "examples/dbt/dbt_project.yml", ".")
    Path("profiles.yml").write_text(profile)
    Path("models").mkdir()
    for name, text in models.items():
        Path("models", name).write_text(text)
    listed = [
        {"name": name, "data_tests": [{"sqlnrsp.check": one} for one in each]}
        for name, each in dict(tests).items()
    ]
    Path("models/schema.yml").write_text(json.dumps({"models": listed}))
    if package:
        Path("packages.yml").write_text(json.dumps({"packages": [package]}))
        dbt("deps")


def statuses():
    """Of the last command's tests, by their model."""
    nodes = json.loads(Path("target/manifest.json").read_text())["nodes"]
    results = json.loads(Path("target/run_results.json").read_text())["results"]
    tests = [
        (nodes[one["unique_id"]], one) for one in results if one["unique_id"].startswith("test")
    ]
    return {node["attached_node"].rpartition(".")[2]: one["status"] for node, one in tests}


LOCAL = {"local": str(ROOT / "sqlnrsp/dbt")}
GATE = {"arguments": {"labels": ["defaulted"], "min_evidence": "strong"}}


def test_the_package_installs_from_git_and_judges_each_night_as_check_does():
    nights = NIGHTS | {
        "gone": ({}, lambda: loans(1, **GONE), "gone"),
        "same": ({}, lambda: loans(1), None),
    }
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    new_project(
        {"git": ROOT.as_uri(), "revision": head, "subdirectory": "sqlnrsp/dbt"},
        {f"{name}.sql": f"select * from raw_{name}" for name in nights},
        {name: [GATE] for name in nights},
    )
    store(**{f"raw_{name}": loans(0, **first) for name, (first, *_) in nights.items()})
    assert "Concurrency: 4 threads" in dbt("build", *UPDATE)

    store(**{f"raw_{name}": tonight() for name, (_, tonight, _) in nights.items()})
    out = dbt("build", status=1)
    assert statuses() == dict.fromkeys(NIGHTS, "fail") | {"gone": "pass", "same": "pass"}
    assert query("select count(*), count(distinct check_id) from nrsp_history.checks") == [(16, 16)]
    assert query("select story from leaking_nrsp.stories")[0][0] in out

    told = query("select name, finding, sentence from nrsp_history.findings where check_id > 8")
    project(*nights)
    found = sqlnrsp.check().findings
    assert sorted(told) == sorted((one.name, one.finding, one.sentence) for one in found)
    assert {(name, kind) for name, (*_, kind) in nights.items() if kind} <= {t[:2] for t in told}
    assert [one.sentence for one in found if one.sentence not in out] == []


def test_the_example_builds_with_one_analysis_for_each_table():
    leftovers = shutil.ignore_patterns(
        "target", "logs", "*.duckdb", "dbt_packages", "package-lock.yml"
    )
    shutil.copytree(ROOT / "sqlnrsp/dbt", "sqlnrsp/dbt")
    example = Path(shutil.copytree(ROOT / "examples/dbt", "examples/dbt", ignore=leftovers))
    with (example / "dbt_project.yml").open("a") as file:
        file.write("\nmodels:\n  +pre-hook: select 1\n")
    dbt("deps", cwd=example)
    assert "loans: passed. 12,010 records. 1 known story unchanged." in dbt("build", cwd=example)
    dbt("compile", cwd=example)
    db = example / "paradoxes.duckdb"
    assert query("select count(*) from nrsp_history.checks", db) == [(1,)]
    assert query("select attribute, separator from stones_stories", db) == [("method", "size")]
    assert query("select sum(n_1 + n_2) from stones_strata", db) == [(700,)]
    assert query("from stones_analysis", db) == [("stones_analysis_nrsp", 700, 0)]


def test_options_and_slips():
    names = ("filed", "filtered", "typo", "twice", "fleeting")
    models = {f"{name}.sql": "select * from raw" for name in names}
    models["fleeting.sql"] = "{{ config(materialized='ephemeral') }} select * from raw"
    models["later.sql"] = "select records from {{ sqlnrsp.results(ref('filed'), 'run') }}"
    east = {
        "arguments": {"labels": "defaulted", "check_name": "east"},
        "config": {"where": "region = 'east'"},
    }
    tests = {
        "filed": [{}],
        "filtered": [east],
        "typo": [{"arguments": {"lables": "defaulted"}}],
        "twice": [GATE, {"arguments": {"bins": 3}}],
        "fleeting": [GATE],
    }
    new_project(LOCAL, models, tests)
    Path("sqlnrsp.toml").write_text("[tables.filed]\nwhere = \"promo = 'none'\"\n")
    store(raw=loans(0, rows=200))
    Path("elsewhere").mkdir()
    Path("profiles.yml").write_text(PROFILE.replace("path: ", "path: ../"))
    out = dbt(
        "build", *UPDATE, "--project-dir", "..", "--profiles-dir", "..", status=1, cwd="elsewhere"
    )
    for message in (
        "Did you mean 'labels'?",
        "Two tests check a table called 'twice'",
        "Materialize it",
    ):
        assert message in out
    assert "Traceback" not in out
    assert query("from later") == query("select count(*) from raw where promo = 'none'")
    assert query("select records from east_nrsp.run") == query(
        "select count(*) from raw where region = 'east'"
    )
    assert re.findall(r"^\[tables\.(\w+)\]", Path("sqlnrsp.baseline.toml").read_text(), re.M) == [
        "east",
        "filed",
        "twice",
    ]

    Path("profiles.yml").write_text(PROFILE.partition("      plugins")[0])
    assert "- module: sqlnrsp.dbt" in dbt("test", "--select", "filed", status=1)


def test_python_models_read_and_write_through_the_session():
    def model(call):
        return (
            "import sqlnrsp\n"
            "def model(dbt, session):\n"
            "    dbt.config(pre_hook='select 1')\n"
            f"    return session.from_arrow(sqlnrsp.run({call}).run)\n"
        )

    calls = {
        "queried": "query='select * from raw', connection=session",
        "as_source": "session, query='select * from raw'",
        "stored": "'raw', connection=session, out=session",
        "apart": "session.table('raw'), out=session, schema='apart_nrsp'",
    }
    new_project(None, {f"{name}.py": model(call) for name, call in calls.items()})
    store(raw=loans(0, rows=200))
    dbt("build")
    for name in (*calls, "raw_nrsp.run", "apart_nrsp.run"):
        assert query(f"select records from {name}") == [(200,)]
