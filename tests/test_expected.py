"""Real data gives the counts in ../shared/expected.json."""

import json

import pytest
from conftest import PUBLISHED, SHARED, force_way, named, needs_shared, tables

import sqlnrsp

pytestmark = needs_shared
SLOW = {"mushroom-22-complete", "diabetes-12-complete", "mushroom-22-depth-2", "adult-everything"}
SLOW |= {"adult-averaged", "adult-amalgamation", "mushroom-12", "mushroom-14-complete"}
SLOW |= {"adult-complete-30", "adult-complete-100", "adult-depth-0", "adult-default"}
LISTING = SHARED / "expected.json"
RUNS = json.loads(LISTING.read_text()) if LISTING.exists() else []


@pytest.mark.parametrize("run", named(RUNS, SLOW))
def test_counts(run, run_json):
    row = run_json(SHARED / run["file"], *run["args"])
    assert {name: row[name] for name in run["expect"]} == run["expect"]


@pytest.mark.slow
def test_every_way_writes_the_same_tables(monkeypatch):
    found = []
    for way in ("cube", "descent", "blocks"):
        force_way(monkeypatch, way)
        found.append(tables(sqlnrsp.run(SHARED / "data/adult.csv", **PUBLISHED)))
    assert found[0] == found[1] == found[2]
    assert len(found[0]["groups"]) == 3460


@pytest.mark.slow
def test_diabetes_within_a_gigabyte(run_json):
    run = next(r for r in RUNS if r["name"] == "diabetes-12-complete")
    row = run_json(SHARED / run["file"], *run["args"], "--memory-limit", "1GB")
    assert row["paradox_groups"] == run["expect"]["paradox_groups"]
