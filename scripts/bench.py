"""What the benchmark's parts share: a folder, and the versions that take turns in it."""

import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import SHARED, Measurement, analyse, check_counts, expected_runs, in_turns

AS_LONG = "over earlier"  # the heading of `Turn.as_long`


@dataclass(frozen=True)
class Turn:
    now: Measurement
    then: Measurement | None = None  # at the earlier commit

    @property
    def as_long(self) -> str:
        return f"{self.now.seconds / self.then.seconds:.2f}x" if self.then else ""


class Bench:
    def __init__(self, folder: Path, peer: Path | None, commit: str | None, rounds: int) -> None:
        self.folder, self.peer, self.rounds = folder, peer, rounds
        self.runs = expected_runs()
        self.earlier = None
        if commit:
            self.earlier = folder / "earlier"
            self.earlier.mkdir()
            packed = subprocess.check_output(
                ["git", "archive", commit], cwd=Path(__file__).parents[1]
            )
            subprocess.run(["tar", "x"], input=packed, cwd=self.earlier, check=True)
        # Neither version is timed while it compiles its modules and templates.
        for code in {None, self.earlier}:
            self.run(SHARED / "data/adult.csv", code=code)

    def run(self, *arguments: object, code: Path | None = None) -> Measurement:
        return analyse(self.folder, *arguments, code=code)[0]

    def checked(self, name: str, *source: object, code: Path | None = None) -> Measurement:
        done, row = analyse(self.folder, *source, *self.runs[name]["args"], code=code)
        check_counts(name, row, self.runs[name]["expect"])
        return done

    def turns(self, jobs: Mapping[str, Callable[..., Measurement]], count: int) -> dict[str, Turn]:
        """Each job, in turns with the earlier commit. A job takes the `code` to run."""
        codes = [self.earlier, None] if self.earlier else [None]
        both = {f"{name} {c}": partial(job, code=c) for name, job in jobs.items() for c in codes}
        done = in_turns(both, count * self.rounds)
        return {name: Turn(*(done[f"{name} {code}"] for code in reversed(codes))) for name in jobs}

    def turn(self, job: Callable[..., Measurement], count: int) -> Turn:
        return self.turns({"job": job}, count)["job"]
