"""Reruns the three experiments of Yang, Pei, Yang and Xie (2025).

Prints Markdown tables, and draws one figure for each experiment.
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
from matplotlib.figure import Figure
from measure import SHARED, SQLNRSP, analyse, check_counts, expected_runs, measure, print_table

COUNTS = (
    "paradoxes",
    "paradox_groups",
    "standalone",
    "sibling_equivalent",
    "separator_equivalent",
    "statistic_equivalent",
)
# The authors' program needs every stratum on both sides, and searches to any depth.
AS_THE_PAPER = ["--strata", "complete", "--min-support", "0", "--max-depth", "all"]
SUPPORT = "support, % of records"
SIZES = ((1, 1), (2, 3), (4, 10), (11, 30), (31, 10**30))
TESTS = Path(__file__).resolve().parents[1] / "tests"

# The tests' oracle, on Adult's distinct records. Prints the numbers of paradoxes and groups.
BRUTE_FORCE = """
import collections, csv, sys
sys.path.insert(0, sys.argv[1])
from oracle import Oracle
names = sys.argv[3].split(",")
records = ([row[name] for name in [*names, "income"]] for row in csv.DictReader(open(sys.argv[2])))
counts = collections.Counter(map(tuple, records))
rows = [dict(zip(names, key), income=int(key[-1])) for key in counts]
groups = Oracle(rows, names, ["income"], strata="complete", weights=list(counts.values())).groups
print(sum(map(len, groups.values())), len(groups))
"""

Axes = tuple[str, str]  # the labels of x and y
Series = dict[str, list[tuple[Any, float]]]


@dataclass(frozen=True)
class Scale:
    real: Sequence[str]
    sweeps: dict[str, Sequence[int]]
    records: Sequence[int]  # the first is the size of the other sweeps' tables
    supports: Sequence[float]  # in percent
    trials: int
    brute_force_widths: Sequence[int]


FULL = Scale(
    real=("adult-published", "mushroom-14-complete", "diabetes-12-complete"),
    sweeps={
        "attributes": (6, 7, 8, 9, 10, 11, 12),
        "values": (4, 6, 8, 10, 12, 16),
        "labels": (1, 2, 4, 6, 8),
    },
    records=(1_000_000, 3_000_000, 10_000_000, 30_000_000),
    supports=(0, 0.05, 0.1, 0.15, 0.2),
    trials=2000,
    brute_force_widths=(3, 4, 5, 6, 7, 8),
)
QUICK = Scale(
    real=("adult-published",),
    sweeps={"attributes": (6, 7), "values": (4, 6), "labels": (1, 2)},
    records=(20_000, 60_000),
    supports=(0, 0.2),
    trials=50,
    brute_force_widths=(3,),
)
BRUTE_FORCE_SECONDS = 15  # past this, one more attribute would take minutes


class Experiments:
    def __init__(self, scale: Scale, folder: Path, figures: Path) -> None:
        self.scale, self.folder, self.figures = scale, folder, figures
        self.runs = expected_runs()
        self.counts: dict[Axes, Series] = {}
        self.times: dict[Axes, Series] = {}

    def query(self, sql: str) -> tuple[Any, ...]:
        with duckdb.connect(self.folder / "results.duckdb", read_only=True) as connection:
            connection.execute("use study")
            return connection.execute(sql).fetchall()[0]

    def analyse(self, *arguments: object) -> tuple[dict[str, Any], float, float]:
        """The run row, the seconds to materialize, and the seconds in all."""
        done, row = analyse(self.folder, *arguments, "--schema", "study")
        stages = dict(re.findall(r"^(\w+) +([0-9.]+) s$", done.err, re.M))
        return row, float(stages["materialize"]), done.seconds

    def synthetic(self) -> None:
        """Prevalence and scaling share these runs."""
        for flag, settings in {**self.scale.sweeps, "records": self.scale.records}.items():
            for setting in settings:
                options = {"--records": self.scale.records[0], f"--{flag}": setting}
                words = [word for pair in options.items() for word in pair]
                measure(
                    [*SQLNRSP, "generate", "synthetic.parquet", "--overwrite", *words], self.folder
                )
                row, materialize, total = self.analyse("synthetic.parquet", *AS_THE_PAPER)
                if flag != "records":
                    add(
                        self.counts,
                        (flag, "number"),
                        setting,
                        paradoxes=row["paradoxes"],
                        groups=row["paradox_groups"],
                    )
                add(self.times, (flag, "seconds"), setting, materialize=materialize, total=total)

    def prevalence(self) -> None:
        rows, sizes = [], {}
        for name in self.scale.real:
            run = self.runs[name]
            row, _, _ = self.analyse(SHARED / run["file"], *run["args"])
            check_counts(name, row, run["expect"])
            redundant = 1 - row["standalone"] / row["paradoxes"]
            rows.append([name, *(f"{row[count]:,}" for count in COUNTS), f"{redundant:.1%}"])
            shares = ", ".join(
                f"100 * avg((paradox_count between {a} and {b})::int)" for a, b in SIZES
            )
            labels = ["1", *(f"{a}-{b}" for a, b in SIZES[1:-1]), f"{SIZES[-1][0]}+"]
            sizes[name] = list(
                zip(labels, self.query(f"select {shares} from paradox_groups"), strict=True)
            )
        print_table(["run", *COUNTS, "paradoxes not standalone"], rows)
        self.report("prevalence", {("paradoxes in the group", "% of groups"): sizes} | self.counts)

    def support(self) -> None:
        """Scaling against the support, and robustness, on the same runs."""
        robust: dict[Axes, Series] = {}
        for name in self.scale.real:
            run = self.runs[name]
            for percent in self.scale.supports:
                row, _, total = self.analyse(
                    SHARED / run["file"], *run["args"], "--min-support", f"{percent}%"
                )
                add(self.times, (SUPPORT, "seconds"), percent, **{name: total})
                if not row["paradox_groups"]:
                    continue
                measure(
                    [
                        *SQLNRSP,
                        "robustness",
                        "--db",
                        "results.duckdb",
                        "--trials",
                        self.scale.trials,
                    ],
                    self.folder,
                )
                paradoxes, groups, sibling = self.query(
                    "select 100 * weighted_avg((label_survival >= threshold)::int, paradox_count), "
                    "100 * avg(robust::int), 100 * avg(sibling_survival) "
                    "from robustness join paradox_groups using (group_id)"
                )
                add(robust, (SUPPORT, "% of paradoxes robust"), percent, **{name: paradoxes})
                add(robust, (SUPPORT, "% of groups robust"), percent, **{name: groups})
                if sibling is not None:
                    add(robust, (SUPPORT, "mean sibling survival, %"), percent, **{name: sibling})
        self.report("robustness", robust)

    def scaling(self) -> None:
        adult = SHARED / "data/adult.csv"
        with adult.open() as file:
            columns = file.readline().split(",")
        going = True
        for width in self.scale.brute_force_widths:
            names = ",".join(columns[:width])
            row, _, total = self.analyse(
                adult, "--label", "income", "--attributes", names, *AS_THE_PAPER
            )
            seconds = {"sqlnrsp": total}
            if going:
                done = measure(
                    [sys.executable, "-c", BRUTE_FORCE, TESTS, adult, names], self.folder
                )
                check_counts(
                    names, row, dict(zip(COUNTS[:2], map(int, done.out.split()), strict=True))
                )
                seconds["brute force"] = done.seconds
                going = done.seconds < BRUTE_FORCE_SECONDS
            add(self.times, ("attributes of Adult", "seconds"), width, **seconds)
        self.report("scaling", self.times)

    def report(self, name: str, panels: dict[Axes, Series]) -> None:
        columns = 2 if len(panels) == 4 else 3
        rows = -(-len(panels) // columns)
        figure = Figure(figsize=(3.7 * columns, 2.9 * rows), layout="constrained")
        print(f"## {name}\n")
        for place, ((x_label, y_label), series) in enumerate(panels.items(), 1):
            xs = list(dict.fromkeys(x for points in series.values() for x, _ in points))
            lines = [
                [line, *(number(dict(points).get(x)) for x in xs)]
                for line, points in series.items()
            ]
            print_table([f"{y_label}, by {x_label}", *map(str, xs)], lines)
            plot = figure.add_subplot(rows, columns, place, xlabel=x_label, ylabel=y_label)
            for (line, points), marker in zip(series.items(), "os^", strict=False):
                plot.plot(*zip(*points, strict=True), marker=marker, label=line)
            if "%" in y_label:
                plot.set_ylim(-3, 103)
            else:
                plot.set_yscale("log")
            plot.legend(fontsize="small")
        figure.savefig(self.figures / f"{name}.png", dpi=80)


def add(panels: dict[Axes, Series], axes: Axes, x: float, **values: float) -> None:
    for name, y in values.items():
        panels.setdefault(axes, {}).setdefault(name, []).append((x, y))


def number(value: float | None) -> str:
    return "" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figures", type=Path, help="the folder to draw in")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    arguments = parser.parse_args()
    arguments.figures.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        experiments = Experiments(
            QUICK if arguments.quick else FULL, Path(folder), arguments.figures
        )
        experiments.synthetic()
        experiments.prevalence()
        experiments.support()
        experiments.scaling()


if __name__ == "__main__":
    main()
