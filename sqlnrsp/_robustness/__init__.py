"""The robustness study: how often each group survives small random changes to its records."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pyarrow as pa

from .._api.result import Result
from .._engine.errors import InputError, check_count
from .._engine.log import log
from .._store.records import Group
from .source import check_source
from .trials import Trials

_GROUPS_AT_ONCE = 1000
_SCHEMA = pa.schema(
    [
        ("group_id", pa.string()),
        ("rank", pa.int64()),
        *(
            (f"{name}_survival", pa.float64())
            for name in ("label", "coverage", "sibling", "separator")
        ),
        ("robust", pa.bool_()),
        ("trials", pa.int64()),
        ("share", pa.float64()),
        ("threshold", pa.float64()),
        ("seed", pa.int64()),
    ]
)


def robustness(
    result: Result,
    *,
    top: int | None = None,
    share: float = 0.05,
    trials: int = 10_000,
    threshold: float = 0.95,
    seed: int = 0,
) -> pa.Table:
    """Gives the `robustness` table, and stores it if the result was loaded with `write=True`."""
    if not isinstance(result, Result):
        raise InputError("robustness takes a Result. Get one from sqlnrsp.run or sqlnrsp.load.")
    check_count("--trials", trials, 1)
    check_count("--seed", seed, 0, 2**63 - 1)
    if top is not None:
        check_count("--top", top, 1)
    for flag, number in (("--share", share), ("--threshold", threshold)):
        if not 0 < number <= 1:
            raise InputError(f"{flag} must be above 0 and at most 1, not {number!r}.")
    settings = {"trials": trials, "share": share, "threshold": threshold, "seed": seed}

    with result._reading() as stored:
        store, run = stored.store, stored.run
        if run.sampling_weight:
            raise InputError(
                "robustness disturbs records that all weigh the same, and these have sampling "
                "weights. Go by the groups' evidence, or run again without --sampling-weight."
            )
        if store.writable:
            store.check_ours("robustness")
        if not result._fresh:
            check_source(result._workspace, store, run)
        domains = {c.name: c.categories for c in stored.columns if c.categories}

        def study(group: Group) -> dict[str, Any]:
            log.info("robustness: group %d of %d", group.rank, last)
            rates = Trials(group, run, domains, share, seed).survival(trials)
            label, coverage = rates["label_survival"], rates["coverage_survival"] or 0
            robust = None if label is None else min(label, coverage) >= threshold
            identity = {"group_id": group.group_id, "rank": group.rank}
            return identity | rates | {"robust": robust} | settings

        last = min(top or run.paradox_groups, run.paradox_groups)
        rows: list[dict[str, Any]] = []
        # NumPy releases the GIL while it draws.
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            for first in range(1, last + 1, _GROUPS_AT_ONCE):
                ranks = f"rank between {first} and {min(last, first + _GROUPS_AT_ONCE - 1)}"
                rows += pool.map(study, stored.groups(ranks))
        table = pa.Table.from_pylist(rows, _SCHEMA)
        if store.writable:
            with store.transaction():
                store.create("robustness", table)
    return table
