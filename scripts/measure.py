"""Runs a command in a process of its own, and measures it. Shared by the scripts in this folder."""

import json
import os
import pty
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Any

SHARED = Path(os.getenv("SQLNRSP_DATA", Path(__file__).resolve().parents[2] / "shared")).resolve()
SQLNRSP = [sys.executable, "-m", "sqlnrsp"]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float  # peak resident memory, of the largest process
    out: str
    err: str

    @property
    def cells(self) -> list[str]:
        return [f"{self.seconds:.2f}", f"{self.megabytes:,.0f}"]


def measure(
    command: Sequence[object], folder: Path, code: Path | None = None, status: int = 0
) -> Measurement:
    """`code` is a folder to import sqlnrsp from, in place of the installed one."""
    environment = os.environ | ({"PYTHONPATH": str(code)} if code else {})
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        started = time.perf_counter()
        process = subprocess.Popen(
            [str(part) for part in command], cwd=folder, stdout=out, stderr=err, env=environment
        )
        _, ending, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(ending)
        out.seek(0)
        err.seek(0)
        if process.returncode != status:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{err.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Measurement(seconds, usage.ru_maxrss * unit / 1e6, out.read(), err.read())


def on_terminal(command: Sequence[object], folder: Path, awaited: bytes) -> tuple[float, float]:
    """The seconds until a pattern shows on a terminal, and until the command ends."""
    reader, writer = pty.openpty()
    started, shown, seconds = time.perf_counter(), b"", None
    with subprocess.Popen([str(part) for part in command], cwd=folder, stdout=writer) as process:
        os.close(writer)
        with suppress(OSError):  # how Linux reports the end of a terminal
            while more := os.read(reader, 4096):
                shown += more
                if seconds is None and re.search(awaited, shown):
                    seconds = time.perf_counter() - started
    os.close(reader)
    if process.returncode or seconds is None:
        sys.exit(f"{' '.join(map(str, command))} gave no answer:\n{shown.decode()}")
    return seconds, time.perf_counter() - started


def analyse(
    folder: Path, *arguments: object, code: Path | None = None
) -> tuple[Measurement, dict[str, Any]]:
    """`sqlnrsp run` into a new file, results.duckdb. Also gives the run row."""
    (folder / "results.duckdb").unlink(missing_ok=True)
    done = measure(
        [*SQLNRSP, "run", *arguments, "--out", "results.duckdb", "--json", "--timings"],
        folder,
        code,
    )
    return done, json.loads(done.out)


def in_turns(jobs: Mapping[str, Callable[[], Measurement]], count: int) -> dict[str, Measurement]:
    """Each job's median time and highest peak. A drift in the machine's speed hits all alike."""
    rounds = [{name: job() for name, job in jobs.items()} for _ in range(count)]
    return {
        name: replace(
            rounds[-1][name],
            seconds=median(one[name].seconds for one in rounds),
            megabytes=max(one[name].megabytes for one in rounds),
        )
        for name in jobs
    }


def expected_runs() -> dict[str, dict[str, Any]]:
    listing = SHARED / "expected.json"
    if not listing.exists():
        sys.exit(f"The real data is not in {SHARED}.")
    return {run["name"]: run for run in json.loads(listing.read_text())}


def check_counts(name: str, row: dict[str, Any], expected: dict[str, int]) -> None:
    if wrong := {key: (row[key], count) for key, count in expected.items() if row[key] != count}:
        sys.exit(f"{name} gave wrong counts (found, expected): {wrong}")


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
