"""Whole-process time and peak memory, as Markdown tables. Every count is checked on the way.

Commands that are compared take turns, so that a drift in the machine's speed hits them alike.
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from measure import (
    SHARED,
    SQLNRSP,
    Measurement,
    analyse,
    check_counts,
    expected_runs,
    measure,
    print_table,
)

PEER_RUNS = ("adult-published", "mushroom-14-complete", "diabetes-12-complete")
ADULT_ROWS = 32_561
COPIES = (92, 921)  # of Adult: 3 and 30 million rows

# Runs one run on Spark, then prints the peak memory of the driver: its JVM, and its Python.
SPARK_DRIVER = """
import json, re, resource, sys, sqlnrsp
from pyspark.sql import SparkSession
session = SparkSession.builder.master("local-cluster[2,1,1024]").getOrCreate()
result = sqlnrsp.run(session.read.parquet(sys.argv[1]), labels="income", null="?", missing="drop",
                     strata="complete", min_support=0, max_depth="all")
status = open(f"/proc/{session._jvm.ProcessHandle.current().pid()}/status").read()
print(result.summary["paradox_groups"], int(re.search(r"VmHWM:\\s*(\\d+)", status)[1]),
      resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


class Benchmark:
    def __init__(self, folder: Path, peer: Path | None, rounds: int) -> None:
        self.folder, self.peer, self.rounds = folder, peer, rounds
        self.runs = expected_runs()

    def in_turns(
        self, jobs: dict[str, Callable[[], Measurement]], count: int
    ) -> dict[str, Measurement]:
        """Each job's median time and highest peak."""
        rounds = [{name: job() for name, job in jobs.items()} for _ in range(count)]
        return {
            name: Measurement(
                median(one[name].seconds for one in rounds),
                max(one[name].megabytes for one in rounds),
                rounds[-1][name].out,
                rounds[-1][name].err,
            )
            for name in jobs
        }

    def sql(self, statement: str) -> Measurement:
        # A child's peak memory starts at its parent's, so this process never loads DuckDB itself.
        code = "import duckdb, sys; duckdb.execute(sys.argv[1]).fetchall()"
        return measure([sys.executable, "-c", code, statement], self.folder)

    def ours(
        self, name: str, source: Sequence[object], *extra: object, copies: int = 1
    ) -> Measurement:
        run = self.runs[name]
        done, row = analyse(self.folder, *source, *run["args"], *extra)
        check_counts(name, row, run["expect"] | {"records": run["expect"]["records"] * copies})
        return done

    def theirs(self, name: str, width: int) -> Measurement:
        done = measure([self.peer, width, 1, f"{name}.csv"], self.folder)
        found = int(re.findall(r"number of SP: (\d+)", done.out)[0])
        check_counts(
            f"The peer on {name}",
            {"paradoxes": found},
            {"paradoxes": self.runs[name]["expect"]["paradoxes"]},
        )
        return done

    def plain_csv(self, name: str) -> int:
        """Writes a run's columns as the peer needs them. Gives the number of attributes."""
        run = self.runs[name]
        flags = dict(zip(run["args"][::2], run["args"][1::2], strict=True))
        label = flags["--label"]
        attributes = flags.get("--attributes", f"* exclude ({label})")
        self.sql(
            f"copy (select {attributes}, {label}::double::integer as {label} "
            f"from read_csv('{SHARED / run['file']}', all_varchar = true)) to '{name}.csv'"
        )
        with (self.folder / f"{name}.csv").open() as file:
            return file.readline().count(",")

    def speed(self) -> None:
        jobs: dict[str, Callable[[], Measurement]] = {}
        for name in (*PEER_RUNS, "mushroom-22-complete"):
            width = self.plain_csv(name)
            jobs[name] = partial(self.ours, name, [f"{name}.csv"])
            if self.peer and name in PEER_RUNS:
                jobs[f"peer {name}"] = partial(self.theirs, name, width)
        diabetes = PEER_RUNS[2]
        jobs[f"{diabetes}, --memory-limit 1GB"] = partial(
            self.ours, diabetes, [f"{diabetes}.csv"], "--memory-limit", "1GB"
        )
        depths: dict[str, Any] = {}

        def unaided(name: str, file: str, label: str) -> Measurement:
            done, row = analyse(self.folder, SHARED / "data" / file, "--label", label)
            depths[name] = f" (depth {row['max_depth']}, {row['paradox_groups']:,} groups)"
            return done

        for file, label in [("mushroom.csv", "edible"), ("diabetes.csv.gz", "Diabetes_binary")]:
            name = f"{file}, only --label"
            jobs[name] = partial(unaided, name, file, label)

        # The shortest runs are the noisiest, and the cheapest to repeat.
        short = {name: jobs.pop(name) for name in list(jobs) if PEER_RUNS[0] in name}
        done = self.in_turns(short, 4 * self.rounds) | self.in_turns(jobs, self.rounds)
        rows = []
        for name in (name for name in done if not name.startswith("peer")):
            ours, peer = done[name], done.get(f"peer {name.partition(',')[0]}")
            row = [name + depths.get(name, ""), f"{ours.seconds:.2f}", f"{ours.megabytes:,.0f}"]
            if peer:
                row += [
                    f"{peer.seconds:.1f}",
                    f"{peer.megabytes:,.0f}",
                    f"{peer.seconds / ours.seconds:.1f}x as fast",
                ]
            elif self.peer:
                share = ours.seconds / done[f"peer {PEER_RUNS[1]}"].seconds
                row += ["", "", f"{share:.2f} of its time on mushroom-14"]
            rows.append(row)
        print_table(
            ["run", "s", "MB", *(["peer s", "peer MB", "against the peer"] if self.peer else [])],
            rows,
        )

    def repeated_adult(self, copies: int) -> str:
        return f"select adult.* from range({copies}), '{SHARED}/data/adult.csv' as adult"

    def rows(self) -> None:
        jobs: dict[str, Callable[[], Measurement]] = {}
        for copies in (1, *COPIES):
            db = f"adult_{copies}.duckdb"
            self.sql(f"attach '{db}' as db; create table db.adult as {self.repeated_adult(copies)}")
            source = ["--db", db, "--table", "adult", "--memory-limit", "1GB"]
            jobs[f"run {copies}"] = partial(self.ours, PEER_RUNS[0], source, copies=copies)
            bare = f"attach '{db}' as db (read_only); select *, count(*) from db.adult group by all"
            jobs[f"bare {copies}"] = partial(self.sql, bare)
        done = self.in_turns(jobs, self.rounds)
        rows = []
        for copies in (1, *COPIES):
            run, floor = done[f"run {copies}"], done[f"bare {copies}"].seconds
            ratio = run.seconds / (floor + done["run 1"].seconds)
            rows.append(
                [
                    f"{copies * ADULT_ROWS:,}",
                    f"{run.seconds:.2f}",
                    f"{run.megabytes:,.0f}",
                    f"{floor:.2f}",
                    f"{ratio:.2f}",
                ]
            )
        print_table(["rows", "s", "MB", "bare GROUP BY ALL, s", "over (bare + Adult itself)"], rows)

    def tools(self) -> None:
        self.ours(PEER_RUNS[0], [SHARED / "data/adult.csv"])
        size = "--records 30000000 --overwrite"
        commands = {
            "robustness on adult-published, 10,000 trials": "robustness --db results.duckdb",
            "generate 30 million records, Parquet": f"generate g.parquet {size}",
            "generate 30 million records, CSV": f"generate g.csv {size}",
            "generate 30 million records, DuckDB": f"generate g.duckdb {size}",
            "show": "show --db results.duckdb",
            "--help": "--help",
        }
        done = self.in_turns(
            {
                name: partial(measure, [*SQLNRSP, *text.split()], self.folder)
                for name, text in commands.items()
            },
            self.rounds,
        )
        print_table(
            ["command", "s", "MB"],
            [[n, f"{m.seconds:.2f}", f"{m.megabytes:,.0f}"] for n, m in done.items()],
        )

    def spark(self) -> None:
        rows = []
        for copies in COPIES:
            self.sql(f"copy ({self.repeated_adult(copies)}) to 'adult.parquet'")
            done = measure([sys.executable, "-c", SPARK_DRIVER, "adult.parquet"], self.folder)
            groups, *kilobytes = map(int, done.out.split())
            check_counts(
                "Spark",
                {"paradox_groups": groups},
                {"paradox_groups": self.runs[PEER_RUNS[0]]["expect"]["paradox_groups"]},
            )
            rows.append(
                [
                    f"{copies * ADULT_ROWS:,}",
                    f"{done.seconds:.0f}",
                    *(f"{k * 1024 / 1e6:,.0f}" for k in kilobytes),
                ]
            )
        print_table(["rows", "s", "driver JVM, MB", "driver Python, MB"], rows)


def main() -> None:
    parts = ("speed", "rows", "tools", "spark")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="run just this part")
    parser.add_argument("--peer", type=Path, help="the executable of the authors' program")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(
            Path(folder), arguments.peer and arguments.peer.resolve(), arguments.rounds
        )
        for part in arguments.only or parts:
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
