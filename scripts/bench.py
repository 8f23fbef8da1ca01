"""What the benchmark's parts share: a folder, and the versions that take turns in it."""

import subprocess
from pathlib import Path

from measure import SHARED, Measurement, analyse, check_counts, expected_runs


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

    def checked(self, name: str, *source: object) -> Measurement:
        done, row = analyse(self.folder, *source, *self.runs[name]["args"])
        check_counts(name, row, self.runs[name]["expect"])
        return done
