"""How often compare's 95% interval misses a known effect, how wide it is, and what it can find."""

import argparse
import logging
import statistics
import sys
from typing import NamedTuple

from measure import print_table
from studies import STUDIES, Study

import sqlnrsp

MOST_MISSED = 0.1


class Tried(NamedTuple):
    diff: float
    low: float
    high: float
    verdict: str


def ask(study: Study, seed: int, effect: float) -> Tried:
    found = sqlnrsp.compare(study.table(seed, effect), *study.question, threads=1, **study.options)
    assert found.interval and found.adjusted_diff is not None
    return Tried(found.adjusted_diff, *found.interval, found.verdict)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200, help="a quarter as many test the power")
    parser.add_argument("--only", default="", help="part of a study's name")
    arguments = parser.parse_args()
    logging.getLogger("sqlnrsp").setLevel(logging.ERROR)
    rows, worst = [], 0.0
    for name, study in STUDIES.items():
        if arguments.only not in name:
            continue
        null = [ask(study, seed, 0) for seed in range(arguments.seeds)]
        real = [ask(study, seed, study.effect) for seed in range(arguments.seeds // 4)]
        missed = statistics.mean(not one.low <= 0 <= one.high for one in null)
        ideal = 2 * 1.96 * statistics.stdev(one.diff for one in null)
        width = statistics.mean(one.high - one.low for one in null) / ideal
        found = statistics.mean(one.low > 0 for one in real)
        denied = statistics.mean(one.low <= 0 and one.verdict != "depends" for one in real)
        rows.append([name, f"{missed:.1%}", f"{width:.2f}", f"{found:.0%}", f"{denied:.0%}"])
        print(*rows[-1], sep="  ", file=sys.stderr)
        worst = max(worst, missed)
    print_table(["study", "missed", "width", "found", "called chance"], rows)
    if worst > MOST_MISSED:
        sys.exit(f"An interval missed in over {MOST_MISSED:.0%} of its runs.")


if __name__ == "__main__":
    main()
