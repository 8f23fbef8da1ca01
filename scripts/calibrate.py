"""Measures the planner's weights, and prints them beside those in force.

Every way that could end soon runs on synthetic tables of several shapes. The seconds are then
fitted to the estimated operations, by least squares on relative errors.
"""

import argparse
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import duckdb
import numpy as np
from measure import print_table
from scipy.optimize import nnls

from sqlnrsp._api.steps import steps as schedule
from sqlnrsp._cells import make_cells
from sqlnrsp._engine.schedule import perform
from sqlnrsp._engine.workspace import Workspace
from sqlnrsp._lattice import make_plan
from sqlnrsp._lattice.estimate import Estimate
from sqlnrsp._lattice.ways import WAYS
from sqlnrsp._lattice.weights import WEIGHTS, Work, steps
from sqlnrsp._options import InputOptions, SearchOptions
from sqlnrsp._source import open_source

# Rows, attributes, values of each, depth and strata.
SHAPES = [
    (2_000, 10, 3, 8, "shared"),
    (20_000, 9, 4, 7, "complete"),
    (20_000, 12, 2, 10, "shared"),
    (300, 80, 3, 0, "shared"),
    (5_000, 40, 4, 1, "shared"),
    (5_000, 16, 5, 2, "complete"),
    (200_000, 20, 3, 1, "shared"),
    (200_000, 18, 3, 2, "shared"),
    (2_000_000, 20, 4, 0, "shared"),
]


def timed(
    shape: tuple[int, int, int, int, str], way: str, most: float
) -> Iterator[tuple[Work, float]]:
    """The work and the seconds of materializing, and then of all that follows."""
    rows, width, values, depth, strata = shape
    # The square makes some values rarer than others, as in real tables.
    draws = (f"floor({values} * pow(hash(i, {a}) % 1000 / 1000, 2)) as a{a}" for a in range(width))
    table = duckdb.sql(f"select {', '.join(draws)}, hash(i) % 3 = 0 as y from range({rows}) t (i)")
    reading = InputOptions(labels=("y",))
    search = SearchOptions(max_depth=str(depth), strata=strata)
    with closing(Workspace()) as workspace:
        cells = make_cells(workspace, open_source(workspace, table, reading), reading)
        plan = replace(make_plan(workspace, cells, search), way=way)
        estimate = Estimate(workspace, cells, plan.layout, search)
        if not WAYS[way].applies(plan.layout, plan.side_depth):
            return
        if steps(work := WAYS[way].work(estimate, plan.side_depth)) > most:
            return
        workspace.execute("create schema results")
        with workspace.as_written():
            perform(workspace, schedule(cells, plan))
        took = workspace.timings
        yield work, took["materialize"]
        yield estimate.discovery(plan.depth), took["discover"] + took["results"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=float, default=8e8, help="skip a search of more steps")
    most = parser.parse_args().most
    runs = [run for shape in SHAPES for way in WAYS for run in timed(shape, way, most)]
    # The last column is the fixed time of a stage.
    matrix = [[*(work.get(name, 0) / took for name in WEIGHTS), 1 / took] for work, took in runs]
    seconds = nnls(np.array(matrix), np.ones(len(runs)))[0]
    step = float(np.median([took / steps(work) for work, took in runs if took > 0.5]))
    print(f"In {len(runs)} timings, a step took {step * 1e9:.1f} ns.\n")
    print_table(
        ["operation", "in force", "measured"],
        [
            [name, f"{WEIGHTS[name]:,g}", f"{seconds[i] / step:,.1f}"]
            for i, name in enumerate(WEIGHTS)
        ],
    )


if __name__ == "__main__":
    main()
