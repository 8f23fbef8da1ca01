"""Cells to coverage groups and edges.

Both ways of materializing leave the same tables: `coverages`, `edges`, the views `sides` and
`strata`, and on request `lower_bounds`.
"""

from .._engine.errors import LimitError
from .._engine.workspace import Workspace, log
from . import cube, split
from .plan import Plan, make_plan

__all__ = ["Plan", "find_bounds", "make_plan", "materialize"]

HASH_BITS = 64
SEEDS = 8
_WAYS = {"cube": cube, "split": split}


def materialize(workspace: Workspace, plan: Plan) -> None:
    workspace.run("lattice/cuts", **plan.sql)
    for seed in range(SEEDS):
        workspace.run("lattice/hashes", seed=seed, hash_mask=2**HASH_BITS - 1, **plan.sql)
        _WAYS[plan.way].find_coverages(workspace, plan)
        if not workspace.run("lattice/number")[0][0]:
            workspace.run(f"lattice/{plan.way}/edges", **plan.sql)
            workspace.run("lattice/views", **plan.sql)
            return
        log.info("two coverages share a hash; trying another seed")
    raise LimitError(
        f"Coverage hashes collided under {SEEDS} seeds in a row. "
        "Search less, with --max-depth or --min-support."
    )


def find_bounds(workspace: Workspace, plan: Plan) -> None:
    """Makes `bounds` for the coverages in the table `wanted`."""
    _WAYS[plan.way].find_lower_bounds(workspace, plan)
    workspace.run("lattice/bounds", **plan.sql)
