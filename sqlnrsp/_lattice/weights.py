"""What each operation of a search costs, in steps: one step is one cell added into one aggregate.

scripts/calibrate.py sets them beside a fit. As constants they keep the clock out of a plan. Raising
one can make --max-depth auto shallower than it was, and so change users' ranks and evidence.
"""

from collections.abc import Mapping

Work = Mapping[str, float]  # how often each operation is done

AUTO_BUDGET = 1.5e9
WORK_LIMIT = 50 * AUTO_BUDGET

WEIGHTS = {
    "descent visit": 1.0,
    "descent edge": 25.0,
    "cube row": 3.0,
    "cube population": 12.0,
    "cascade set": 40_000.0,
    "cascade cell": 0.45,
    "cascade row": 1.0,
    "cascade group": 7.0,
    "blocks population": 40.0,
    "pair": 30.0,
    # These are for each pair, separator and label. Shared strata find far more groups to write.
    "complete test": 5.0,
    "shared test": 110.0,
}


def steps(work: Work) -> float:
    return sum(WEIGHTS[operation] * times for operation, times in work.items())
