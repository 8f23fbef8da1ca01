"""The schedule tells the truth: a step touches only what it declares, and sets what it looks up."""

import re
import threading
from collections import defaultdict
from contextlib import closing

import pytest
from conftest import ROOT, regional
from test_templates import declared

import sqlnrsp
from sqlnrsp._engine import schedule
from sqlnrsp._engine.sql import render
from sqlnrsp._engine.workspace import Session, Workspace

GIVEN = {"cells", "slots", "axes", "axis_values", "key_slots", "key_sums"}


@pytest.fixture
def traced(monkeypatch):
    """The templates that each step has run, with their SQL."""
    found, current = defaultdict(list), threading.local()
    run_step, run_template = schedule._run, Session.run

    def step(step, *rest):
        current.step = step
        try:
            return run_step(step, *rest)
        finally:
            current.step = None

    def template(session, name, /, **context):
        if getattr(current, "step", None):
            found[current.step].append((name, render(name, **context)))
        return run_template(session, name, **context)

    monkeypatch.setattr(schedule, "_run", step)
    monkeypatch.setattr(Session, "run", template)
    return found


@pytest.mark.parametrize("depth", [0, 1])
def test_each_step_declares_what_it_takes_from_another(way, depth, traced):
    shops = regional().select("*, row_number() over () % 40 as shop")
    sqlnrsp.run(shops, weight="w", labels="cured", keys="shop", max_depth=depth)
    assert len(traced) > 12
    tables = {}
    for step, templates in traced.items():
        headers = [declared((ROOT / f"sql/{name}.sql").read_text()) for name, _ in templates]
        sql = " ".join(text for _, text in templates)
        made = {name for header in headers for name in header.get("Makes", ())}
        read = {n for h in headers for verb in ("Reads", "Changes") for n in h.get(verb, ())}
        used = {name for name in read if re.search(rf"(from|join|update) {name}\b", sql)}
        tables[step] = made, used - made
    for step, (_, taken) in tables.items():
        others = {name for other in tables if other is not step for name in tables[other][0]}
        assert (taken & others) - GIVEN <= set(step.needs.split()), step.makes
    promised = {name for step in traced for name in step.makes.split()}
    assert {name for step in traced for name in step.needs.split()} <= promised


def test_a_template_sets_the_variables_that_it_reads(traced):
    sqlnrsp.run(regional(), weight="w", labels="cured")
    reading = [(n, sql) for runs in traced.values() for n, sql in runs if "getvariable" in sql]
    assert len(reading) > 5
    for name, sql in reading:
        own = re.findall(r'set variable "?(\w+)', sql)
        assert set(re.findall(r"getvariable\('(\w+)'", sql)) <= set(own), name


def test_only_the_steps_that_need_it_wait_for_what_a_stage_leaves_unfinished():
    order, opened = [], threading.Event()

    def start(workspace):
        return workspace.beside(lambda _: opened.wait(10) and order.append("lagging"))

    steps = [
        schedule.Step(start, "", "ready lagging", "main", lags="lagging"),
        schedule.Step(lambda _: order.append("next") or opened.set(), "ready", "next", "main"),
        schedule.Step(lambda _: order.append("last"), "lagging", "last", "main"),
    ]
    with closing(Workspace()) as workspace:
        schedule.perform(workspace, steps)
    assert order == ["next", "lagging", "last"]


def test_a_step_waits_for_what_it_needs_and_a_failure_beside_is_raised():
    order, opened = [], threading.Event()

    def fail(_):
        raise ValueError("beside")

    steps = [
        schedule.Step(lambda _: order.append("late"), needs="slow", makes="late"),
        schedule.Step(lambda _: opened.wait() and order.append("slow"), needs="", makes="slow"),
        schedule.Step(lambda _: order.append("first") or opened.set(), "", "first", "main"),
        schedule.Step(lambda _: order.append("last"), "late first", "last", "main"),
        schedule.Step(fail, needs="last", makes="nothing"),
    ]
    with closing(Workspace()) as workspace, pytest.raises(ValueError, match="beside"):
        schedule.perform(workspace, steps)
    assert order == ["first", "slow", "late", "last"]
