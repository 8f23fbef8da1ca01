"""The contract of a way to the lattice: the same coverages, edges and bounds, whichever it is."""

import random
from contextlib import closing
from dataclasses import replace

import pyarrow as pa
import pytest
from oracle import Oracle
from test_oracle import random_table

from sqlnrsp._cells import make_cells
from sqlnrsp._engine.workspace import Session, Workspace
from sqlnrsp._lattice import cascade, find_bounds, make_plan, materialize
from sqlnrsp._lattice.estimate import Estimate
from sqlnrsp._lattice.ways import WAYS
from sqlnrsp._lattice.weights import steps
from sqlnrsp._options import InputOptions, SearchOptions
from sqlnrsp._source import open_source


def check_way(name, depth):
    rows, attributes, labels = random_table(random.Random(5), (5,))
    oracle = Oracle(rows, attributes, labels, max_depth=depth, min_support=2)
    reading = InputOptions(labels=tuple(labels), attributes=tuple(attributes))
    search = SearchOptions(max_depth=str(depth), min_support="2")
    with closing(Workspace()) as workspace:
        source = open_source(workspace, pa.Table.from_pylist(rows), reading)
        cells = make_cells(workspace, source, reading)
        plan, way = replace(make_plan(workspace, cells, search), way=name), WAYS[name]
        assert way.applies(plan.layout, plan.side_depth)
        estimate = Estimate(workspace, cells, plan.layout, search)
        assert 0 < steps(way.work(estimate, 1)) < steps(way.work(estimate, 3))

        materialize(workspace, plan)
        workspace.execute(
            "create table wanted as "
            "select coverage, true as listed, true as is_context from coverages where is_side"
        )
        way.count_members(workspace, plan)
        way.find_lower_bounds(workspace, plan)
        find_bounds(workspace, plan)
        slots = {
            slot: (a, v) for slot, a, v in workspace.execute("select slot, name, value from slots")
        }
        bounds = workspace.execute(
            "select coverage, populations, upper_slots.slots, list(lower_slots.slots) "
            "from upper_slots join lower_slots using (coverage) join members using (coverage) "
            "group by all"
        )
        edges = workspace.execute(
            "select parent, axis, n from edges semi join wanted on coverage = parent"
        )

    by_closure = {frozenset(oracle.upper_bound(r).items()): r for r in oracle.populations}
    expected_edges = []
    for coverage, members, upper, lower in bounds:
        records = by_closure.pop(frozenset(map(slots.get, upper)))
        assert members == len(oracle.populations[records])
        assert {frozenset(map(slots.get, b)) for b in lower} == oracle.lower_bounds(records)
        for axis, attribute in enumerate(attributes):
            if len(parts := oracle.cut(records, [attribute])) > 1:
                expected_edges += [(coverage, axis, len(part)) for part in parts.values()]
    assert not by_closure
    assert sorted(edges) == sorted(expected_edges)


@pytest.mark.parametrize("depth", [0, 1, "all"])
@pytest.mark.parametrize("name", WAYS)
def test_a_way_finds_the_lattice(name, depth):
    check_way(name, depth)


@pytest.mark.parametrize("depth", [0, 1, 2])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_cascade_finds_it_with_blocks_of_any_size(monkeypatch, size, depth):
    monkeypatch.setattr(cascade, "_MOST_IN_BLOCK", size)
    check_way("blocks", depth)


@pytest.mark.parametrize(
    ("first", "limits", "batches", "together"),
    [
        (0, {"_MOST_SETS": 4, "_SETS_AT_ONCE": 3}, [2, 4, 4], 3),
        (0, {"_MOST_SETS": 3, "_MANY_CELLS": 0}, [1, 3, 3, 3], 1),
        (1, {"_MOST_SETS": 3, "_SETS_AT_ONCE": 2}, [1, 3, 3, 3], 2),
    ],
    ids=["grouping sets", "many cells", "refined at once"],
)
def test_the_cascade_finds_it_in_several_batches(monkeypatch, first, limits, batches, together):
    """A small table takes one batch. Here ten sets of blocks take several, the last one short."""
    run_cascade, run_template, filled = cascade.Cascade.run, Session.run, []

    def on_single_attributes(chosen, *arguments, **options):
        singles = [cascade.Block(i, (axis,)) for i, axis in enumerate(chosen.layout.attributes)]
        forced = cascade.Cascade(chosen.layout, singles, chosen.most, chosen.cells, first)
        run_cascade(forced, *arguments, **options)

    def noting_batches(session, template, /, **context):
        if template == "lattice/cascade/fill":
            filled.append((len(context["sets"]), context["together"]))
        return run_template(session, template, **context)

    monkeypatch.setattr(cascade.Cascade, "run", on_single_attributes)
    monkeypatch.setattr(Session, "run", noting_batches)
    for name, limit in limits.items():
        monkeypatch.setattr(cascade, name, limit)
    check_way("blocks", 1)
    # Too many sets in one scan cost only time, which no result shows.
    assert sorted(filled) == [(size, together) for size in batches]


def test_the_cube_of_a_long_key_keeps_the_contract(monkeypatch):
    monkeypatch.setattr("sqlnrsp._lattice.cube._SHORT_KEY", 0)
    check_way("cube", 2)
