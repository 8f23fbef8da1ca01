"""The benchmark's parts on `compare` and `rank`. Those with pyfixest need it installed."""

import json
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import tables
from bench import Bench
from measure import SHARED, SQLNRSP, Measurement, check_counts, in_turns, measure, print_table

PEER = [sys.executable, Path(__file__).with_name("peer_fit.py")]
AGAINST = ["held", "s", "MB", "pyfixest s", "pyfixest MB", "as fast"]
NO_SEARCH = """
import sqlnrsp._compare.answer as answer, sqlnrsp.__main__ as program
answer.find_exceptions = lambda *_: ([], None)
program.launch()
"""


class Questions(Bench):
    def compare(self) -> None:
        db = tables.warehouse(self.folder, 5 * 10**6)[1]
        tables.sql(self.folder, f"attach '{db}' as db; copy db.events to 'events.parquet'")
        keys = [f"--cluster={name}_id" for name in ("store", "product", "customer")]
        numbers = tables.numbers(self.folder, 10_000, 100), "y", "arm", "new"
        keyed = tables.keyed(self.folder, 200_000, 15, 2000), "y", "arm", "new"
        orders = tables.orders(self.folder), "returned", "promo", "true"
        runs: dict[str, tuple[Sequence[str], int, list[str], int]] = {
            "5 million rows": (("events.parquet", "label", "text_0", "value_0"), 29, [], 3),
            "600,000 orders, three keys, clustered": (orders, 6, keys, 7),
            "200,000 rows, 15 keys, which pyfixest does not cluster by": (keyed, 15, [], 7),
            "10,000 rows, 100 numbers, which pyfixest fits as lines": (
                numbers,
                100,
                ["--lines"],
                7,
            ),
            "the same, with bins in pyfixest too": (numbers, 100, [], 1),
        }
        rows = []
        for name, ((file, label, attribute, side), held, flags, turns) in runs.items():
            ours = [
                *SQLNRSP,
                "compare",
                attribute,
                side,
                "--from",
                file,
                "--label",
                label,
                "--json",
            ]
            found = json.loads(measure(ours, self.folder).out)
            check_counts(name, {"held": len(found["held"])}, {"held": held})
            theirs = [*PEER, file, label, attribute, side, ",".join(found["held"]), *flags]
            cells, expected = self._against(ours, theirs, turns)
            if "--lines" not in flags:
                # Ours is the widest of all units' errors, and those lie a few percent apart.
                tolerance = 0.03 if flags or not found["unit"] else 0.1
                _check(
                    name, {"x": (found["adjusted_diff"], found["adjusted_se"])}, expected, tolerance
                )
            rows.append([name, held, *cells])
        print_table(["compare", *AGAINST], rows)

    def rank(self) -> None:
        file = tables.league(self.folder, 5 * 10**6)
        source = ["--from", file, "--label", "y", "--json"]
        ours = [*SQLNRSP, "rank", "team", "--reference", "team_9", "--exclude", "arm", *source]
        found = json.loads(measure(ours, self.folder).out)
        check_counts(
            "rank", {k: len(found[k]) for k in ("held", "values")}, {"held": 10, "values": 20}
        )
        theirs = [*PEER, file, "y", "team", "team_9", ",".join(found["held"]), "--ranked"]
        cells, expected = self._against(ours, theirs, 3)
        gaps = {
            one["value"]: (
                one["adjusted_diff"],
                (one["diff_interval"][1] - one["adjusted_diff"]) / 1.96,
            )
            for one in found["values"]
            if one["diff_interval"]
        }
        _check("rank", gaps, expected, 0.03)
        print_table(["rank", *AGAINST], [["5 million rows, 20 values", 10, *cells]])

        question = ["compare", "arm", "new", "--exclude", "team", *source]
        commands = {"with": SQLNRSP, "without": [sys.executable, "-c", NO_SEARCH]}
        jobs = {k: partial(measure, [*v, *question], self.folder) for k, v in commands.items()}
        done, bare = in_turns(jobs, 5 * self.rounds).values()
        row = [*done.cells, f"{bare.seconds:.2f}", f"{done.seconds / bare.seconds:.2f}x"]
        print_table(["compare on that table, s", "MB", "with no search, s", "as long"], [row])

    def wide(self) -> None:
        """Tables that are too much for a fit, each against a run that sets its scale."""
        texts = tables.keyed(self.folder, 3000, 20, 300)
        small = partial(self.run, SHARED / "data/kidney_stones.csv")
        runs = {
            "3,000 rows, 20 columns of 300 values, against `run` at depth 0": (
                self._asking(texts),
                partial(self.run, texts, "--label", "y", "--max-depth", 0),
            ),
            "refusing 1,200 columns of numbers, against a small run": (
                self._asking(tables.numbers(self.folder, 10_000, 1200), status=3),
                small,
            ),
            "refusing 200 keys, against a small run": (
                self._asking(tables.keyed(self.folder, 100_000, 200, 2000), status=3),
                small,
            ),
        }
        rows = []
        for name, (job, other) in runs.items():
            done, scale = in_turns({"job": job, "other": other}, 5 * self.rounds).values()
            ratio = f"{done.seconds / scale.seconds:.2f}x"
            rows.append([name, *done.cells, f"{scale.seconds:.2f}", ratio])
        print_table(["compare", "s", "MB", "the run, s", "as long"], rows)
        numbers = tables.numbers(self.folder, 10_000, 100)
        turn = self.turn(partial(self.run, numbers, "--label", "y", "--max-depth", 0), 5)
        print_table(
            ["run at depth 0 on 100 numbers, s", "MB", "over earlier"],
            [[*turn.now.cells, turn.as_long]],
        )

    def growth(self) -> None:
        """`compare` on a tenth of a table's rows or columns, on about a third, and on all."""
        numbers, keyed = partial(tables.numbers, self.folder), partial(tables.keyed, self.folder)
        series: dict[str, Callable[[float], str]] = {
            "rows, of 10,000 with 100 numbers": lambda part: numbers(round(10_000 * part), 100),
            "numbers, of 100": lambda part: numbers(10_000, round(100 * part)),
            "rows, of 200,000 with 15 keys": lambda part: keyed(round(200_000 * part), 15, 2000),
            "keys, of 15": lambda part: keyed(200_000, round(15 * part), 2000),
            "rows, of 600,000 with 3 keys": lambda part: keyed(round(600_000 * part), 3, 3000),
            "columns, of 20 with 300 values": lambda part: keyed(3000, round(20 * part), 300),
            "rows, of 200,000 with 30 keys of 5,000": lambda part: keyed(
                round(200_000 * part), 30, 5000
            ),
        }
        rows = []
        for name, make in series.items():
            jobs = {str(part): self._asking(make(part)) for part in (0.1, 0.3, 1)}
            done = in_turns(jobs, self.rounds).values()
            rows.append([name, *(" s, ".join(one.cells) + " MB" for one in done)])
        print_table(["varied", "a tenth", "three tenths", "all"], rows)

    def _asking(self, file: str, status: int = 0) -> Callable[[], Measurement]:
        command = [*SQLNRSP, "compare", "arm", "new", "--from", file, "--label", "y"]
        return partial(measure, command, self.folder, status=status)

    def _against(
        self, ours: Sequence[object], theirs: Sequence[object], turns: int
    ) -> tuple[list[str], dict[str, list[float]]]:
        jobs = {
            name: partial(measure, c, self.folder) for name, c in (("ours", ours), ("peer", theirs))
        }
        done, peer = in_turns(jobs, turns * self.rounds).values()
        gain = f"{peer.seconds / done.seconds:.2f}x"
        return [*done.cells, *peer.cells, gain], json.loads(peer.out)


def _check(
    name: str,
    found: Mapping[str, tuple[float, float]],
    expected: Mapping[str, list[float]],
    tolerance: float,
) -> None:
    """Each has a gap and its error, by value. The tolerance is the error's."""
    for value, (diff, error) in found.items():
        is_equal = math.isclose(diff, expected[value][0], abs_tol=1e-4 * error)
        if not (is_equal and math.isclose(error, expected[value][1], rel_tol=tolerance)):
            sys.exit(f"{name}: {value} has {diff} and {error}, and in pyfixest {expected[value]}")
