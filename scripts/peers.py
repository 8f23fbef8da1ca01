"""The benchmark's part that takes turns with the authors' program."""

import re
from functools import partial

import tables
from bench import AS_LONG, Bench
from measure import SHARED, Measurement, check_counts, in_turns, measure, print_table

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
