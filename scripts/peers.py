"""The benchmark's parts that take turns with another program."""

import json
import math
import re
import sys
from functools import partial
from pathlib import Path

import tables
from bench import AS_LONG, Bench
from measure import SHARED, SQLNRSP, Measurement, check_counts, in_turns, measure, print_table

PEER_RUNS = ("adult-published", "mushroom-14-complete", "diabetes-12-complete")


class Peers(Bench):
    def authors(self) -> None:
        rows = []
        for name in (*PEER_RUNS, "mushroom-22-complete"):
            width = self._plain_csv(name)
            jobs = {"ours": partial(self.checked, name, f"{name}.csv")}
            if self.peer and name in PEER_RUNS:
                jobs["peer"] = partial(self._theirs, name, width)
            # The shortest runs are the noisiest, and the cheapest to repeat.
            more = dict(zip(PEER_RUNS, (11, 5, 3), strict=True)).get(name, 1)
            ours, *peer = in_turns(jobs, more * self.rounds).values()
            against = (
                [*peer[0].cells, f"{peer[0].seconds / ours.seconds:.2f}x"] if peer else [""] * 3
            )
            as_long = ""
            if self.earlier:
                as_long = self.turn(jobs["ours"], 3 if more < 5 else 21).as_long
            rows.append([name, *ours.cells, *against, as_long])
        print_table(["run", "s", "MB", "peer s", "peer MB", "as fast", AS_LONG], rows)

    def _theirs(self, name: str, width: int) -> Measurement:
        done = measure([self.peer, width, 1, f"{name}.csv"], self.folder)
        found = int(re.findall(r"number of SP: (\d+)", done.out)[0])
        check_counts(
            f"The peer on {name}",
            {"paradoxes": found},
            {"paradoxes": self.runs[name]["expect"]["paradoxes"]},
        )
        return done

    def _plain_csv(self, name: str) -> int:
        """Writes a run's columns as the peer needs them. Gives the number of attributes."""
        run = self.runs[name]
        flags = dict(zip(run["args"][::2], run["args"][1::2], strict=True))
        label = flags["--label"]
        attributes = flags.get("--attributes", f"* exclude ({label})")
        tables.sql(
            self.folder,
            f"copy (select {attributes}, {label}::double::integer as {label} "
            f"from read_csv('{SHARED / run['file']}', all_varchar = true)) to '{name}.csv'",
        )
        with (self.folder / f"{name}.csv").open() as file:
            return file.readline().count(",")

    def compare(self) -> None:
        """Against pyfixest, which must be installed. Both read the same Parquet file."""
        db = tables.warehouse(self.folder, 5 * 10**6)[1]
        tables.sql(self.folder, f"attach '{db}' as db; copy db.events to 'events.parquet'")
        keys = ["store_id", "product_id", "customer_id"]
        orders = tables.orders(self.folder)
        runs = {
            "5 million rows": ("events.parquet", "label", "text_0", "value_0", 29, []),
            "600,000 orders, three keys": (orders, "returned", "promo", "true", 6, keys),
        }
        rows = []
        for name, (file, label, attribute, side, held, clusters) in runs.items():
            ours = [*SQLNRSP, "compare", attribute, side, "--from", file, "--label", label]
            ours.append("--json")
            found = json.loads(measure(ours, self.folder).out)
            check_counts(name, {"held": len(found["held"])}, {"held": held})
            question = [file, label, attribute, side, ",".join(found["held"]), *clusters]
            theirs = [sys.executable, Path(__file__).with_name("peer_fit.py"), *question]
            jobs = {
                "ours": partial(measure, ours, self.folder),
                "peer": partial(measure, theirs, self.folder),
            }
            done, peer = in_turns(jobs, (5 if clusters else 3) * self.rounds).values()
            expected = json.loads(peer.out)
            for figure, tolerance in (("adjusted_diff", 1e-5), ("adjusted_se", 0.03)):
                if not math.isclose(found[figure], expected[figure], rel_tol=tolerance):
                    sys.exit(
                        f"{name}: {figure} is {found[figure]}, and pyfixest's {expected[figure]}"
                    )
            gain = f"{peer.seconds / done.seconds:.2f}x"
            rows.append([name, held, *done.cells, *peer.cells, gain])
        print_table(["compare", "held", "s", "MB", "pyfixest s", "pyfixest MB", "as fast"], rows)
