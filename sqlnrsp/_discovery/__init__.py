"""Coverage groups and edges to paradox groups, in batches of pairs.

Leaves `groups`, `group_strata` and `siblings`.
"""

import math
from dataclasses import dataclass

from .._engine.errors import LimitError
from .._engine.workspace import Workspace, log
from .._kinds import KINDS
from .._lattice import Plan

# Comparisons (pairs times separators times labels) in one batch, by how many of them reach the
# exact test: few with complete strata, some where the screen applies, else all.
BATCH_COMPARISONS = {"complete": 32_000_000, "screened": 9_000_000, "unscreened": 1_500_000}
_LARGEST_BATCH = 4  # times that, given as many gigabytes
_LANES_PER_WORD = 8


@dataclass(frozen=True)
class Lanes:
    """The bytes of a profile that hold one separator's strata (see sql/discovery/profiles.sql)."""

    axis: int
    word: int
    first: int
    count: int
    rated: int  # lanes that hold one stratum each; any other lane stands for all the rest

    def flags(self, count: int) -> int:
        return sum(0x80 << 8 * lane for lane in range(self.first, self.first + count))


def discover(workspace: Workspace, plan: Plan) -> int:
    """Gives the number of comparisons."""
    layout, options = plan.layout, plan.options
    domains = [domain for (domain,) in workspace.execute("select domain from axes order by axis")]
    lanes = _assign_lanes(plan, domains)
    screened = KINDS[options.kind].unanimous
    words = range(lanes[-1].word + 1)
    context = {**plan.sql, "domains": domains, "lanes": lanes, "words": words}
    per_pair = layout.separators_per_pair * len(layout.labels)

    profiles_made = workspace.start("discovery/profiles", **context)
    ((sibling_pairs, edges),) = workspace.run("discovery/start", **context)
    plan.check_pairs(sibling_pairs)
    survivors = "complete" if options.strata == "complete" else "screened"
    # Every batch scans the edges, so a batch much smaller than they are would mostly do that.
    size = max(BATCH_COMPARISONS[survivors if screened else "unscreened"], edges // 2)
    size *= min(_LARGEST_BATCH, max(1, int(workspace.gigabytes)))
    batches = max(1, math.ceil(sibling_pairs * max(per_pair, 8) / size))
    pairs = groups = 0
    for batch in range(batches):
        log.info("discover: batch %d of %d, %s groups", batch + 1, batches, f"{groups:,}")
        pairs += workspace.run("discovery/pairs", batch=batch, batches=batches, **context)[0][0]
        profiles_made.result()
        workspace.run("discovery/screen", batch=batch, batches=batches, **context)
        workspace.run("discovery/test", **context)
        if layout.sets:
            workspace.run("discovery/minimal_sets")
        groups += workspace.run("discovery/group", first_id=groups, **context)[0][0]
        # Batches are random shares of the pairs, so a total far past the cap shows early.
        expected = groups * batches // (batch + 1)
        if groups > options.max_groups or (groups > 10_000 and expected > 2 * options.max_groups):
            raise LimitError(
                f"The search finds about {expected:,} paradox groups, more than --max-groups "
                f"({options.max_groups:,}). Raise that or --min-support, or lower --max-depth."
            )
    workspace.run("discovery/finish")
    return pairs * per_pair


def _assign_lanes(plan: Plan, domains: list[int]) -> list[Lanes]:
    lanes = []
    word = used = 0
    for axis in plan.layout.separators:
        count = min(domains[axis.id], _LANES_PER_WORD)
        if used + count > _LANES_PER_WORD:
            word, used = word + 1, 0
        lanes.append(Lanes(axis.id, word, used, count, count - (domains[axis.id] > count)))
        used += count
    return lanes
