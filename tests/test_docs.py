"""The README and docs: their examples run, and they leave nothing out."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import typer
from conftest import ROOT

import sqlnrsp
from sqlnrsp._cli import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# CI runs these itself. The scripts take many minutes, so only their flags are checked.
NOT_RUN = ("python3 -m venv", "pip install")


def blocks(page):
    return re.findall(r"^```(sh|sql|python)\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.fixture(scope="module")
def demo_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    sqlnrsp.demo(folder / "warehouse.duckdb")
    with duckdb.connect(folder / "warehouse.duckdb") as connection:
        connection.table("loans").write_csv(str(folder / "loans.csv"))
        connection.table("loans").write_parquet(str(folder / "loans.parquet"))
    return folder


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(p, id=p.name, marks=[pytest.mark.spark] * (p.stem == "spark"))
        for p in PAGES
        if blocks(p)
    ],
)
def test_examples_run(page, demo_files):
    shutil.copytree(demo_files, ".", dirs_exist_ok=True)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "SPARK_LOCAL_IP": "127.0.0.1"}

    def run(*command):
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, (command, done.stderr)
        return done.stdout

    for language, code in blocks(page):
        if language == "python":
            run(sys.executable, "-c", code)
        elif language == "sql":
            with duckdb.connect("warehouse.duckdb") as connection:
                for statement in duckdb.extract_statements(code):
                    assert connection.execute(statement).fetchall(), statement.query
        else:
            for line in code.splitlines():
                if line.startswith("python scripts/"):
                    script = (ROOT / line.split()[1]).read_text()
                    assert all(f'"{flag}"' in script for flag in re.findall(r"--\w+", line))
                elif not line.startswith(NOT_RUN):
                    run("bash", "-c", line)


def test_every_command_and_flag_is_documented():
    for name, command in typer.main.get_command(app).commands.items():
        text = (
            ROOT / "docs" / ("generator.md" if name == "generate" else "reference.md")
        ).read_text()
        assert f"sqlnrsp {name}" in text
        flags = [
            flag for option in command.params for flag in (*option.opts, *option.secondary_opts)
        ]
        assert [f for f in flags if f.startswith("--") and not re.search(f"`{f}[` ]", text)] == []


def test_the_public_api_is_documented(demo_files):
    text = (ROOT / "docs/reference.md").read_text()
    with sqlnrsp.load(demo_files / "warehouse.duckdb") as result:
        names = [name for name in (*sqlnrsp.__all__, *dir(result)) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"[`.]{name}[`(]", text)] == []


def test_every_result_column_is_documented(demo_files):
    text = (ROOT / "docs/results.md").read_text()
    with sqlnrsp.load(demo_files / "warehouse.duckdb") as result:
        names = (
            "run",
            "columns",
            "paradox_groups",
            "strata",
            "coverage_groups",
            "findings",
            "patterns",
        )
        tables = [*(getattr(result, name) for name in names), sqlnrsp.robustness(result, top=1)]
    assert [
        name for table in tables for name in table.column_names if f"`{name}`" not in text
    ] == []


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_no_import_runs_against_the_stages():
    order = ["_version", "_errors", "_files", "_sql", "_options", "_workspace", "_source"]
    order += ["_accepted", "_cells", "_lattice", "_discovery", "_results", "_report", "_result"]
    order += ["_robustness", "_run", "_generate", "_demo", "_cli"]
    for file in (ROOT / "sqlnrsp").rglob("*.py"):
        parts = file.relative_to(ROOT / "sqlnrsp").with_suffix("").parts
        if parts[0] in ("__init__", "__main__"):
            continue
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and node.module:
                assert order.index(node.module.partition(".")[0]) < order.index(parts[0]), file
