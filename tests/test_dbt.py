"""The example project, built by dbt itself."""

import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from conftest import ROOT

pytestmark = pytest.mark.dbt


@pytest.fixture
def project():
    leftovers = shutil.ignore_patterns("target", "logs", "*.duckdb")
    return Path(shutil.copytree(ROOT / "examples/dbt", "project", ignore=leftovers))


def build(project):
    command = [Path(sys.executable).with_name("dbt"), "build"]
    return subprocess.run(command, cwd=project, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("pre_hook", [False, True])
def test_the_example_builds(project, pre_hook):
    if pre_hook:
        with (project / "dbt_project.yml").open("a") as file:
            file.write("\nmodels:\n  +pre-hook: create table if not exists hooked as select 1\n")
    for _ in range(2):
        done = build(project)
        assert done.returncode == 0, done.stdout
    with duckdb.connect(project / "paradoxes.duckdb") as connection:
        assert connection.sql(
            "select distinct attribute, separator from strong_findings"
        ).fetchall() == [("channel", ["credit_grade"])]
        assert connection.sql("select attribute, verdict from strong_stories").fetchall() == [
            ("channel", "reverses")
        ]
        names = {
            name
            for (name,) in connection.sql(
                "select table_name from information_schema.tables"
            ).fetchall()
        }
    assert names == {
        "loan_counts",
        "accepted_findings",
        "paradox_groups",
        "strong_findings",
        "accepted_stories",
        "stories",
        "strong_stories",
        *(["hooked"] if pre_hook else []),
    }


@pytest.mark.parametrize("what", ["findings", "stories"])
def test_what_is_not_accepted_fails_the_build(project, what):
    accepted = project / f"seeds/accepted_{what}.csv"
    accepted.write_text("".join(accepted.read_text().splitlines(keepends=True)[:-1]))
    done = build(project)
    assert done.returncode == 1
    assert f"FAIL 1 no_new_strong_{what}" in done.stdout


def test_a_model_can_write_the_result_schema_inside_dbts_transaction(project):
    (project / "models/stored.py").write_text(
        "import sqlnrsp\n"
        "def model(dbt, session):\n"
        "    dbt.config(pre_hook='select 1')\n"
        "    dbt.ref('loan_counts')\n"
        "    counts = {'successes': 'defaults', 'trials': 'loans'}\n"
        "    result = sqlnrsp.run('loan_counts', connection=session, out=session, **counts)\n"
        "    return session.from_arrow(result.run)\n"
    )
    done = build(project)
    assert done.returncode == 0, done.stdout
    with duckdb.connect(project / "paradoxes.duckdb") as connection:
        assert connection.sql("select strong from loan_counts_nrsp.run").fetchall() == [(3,)]
