"""Coverage groups and edges to paradox groups, in batches of pairs."""

import math
from concurrent.futures import Future
from dataclasses import dataclass

from .._engine.errors import LimitError
from .._engine.workspace import Session, Workspace, log
from .._kinds import KINDS
from .._lattice import Plan

# Comparisons (pairs times separators times labels) in one batch, by how many of them reach the
# exact test: few with complete strata, some where the screen applies, else all.
BATCH_COMPARISONS = {"complete": 32_000_000, "screened": 9_000_000, "unscreened": 1_500_000}
FEWEST_TO_PRUNE = 16_000  # as the number of a coverage, which is eight times its row
_LARGEST_BATCH = 4  # times that, given as many gigabytes
_LANES_PER_WORD = 8
_ARRAY_GIGABYTES = 0.25
_WORD_STATE = 16  # the bytes that DuckDB keeps for a word while it is folded


@dataclass(frozen=True)
class Lanes:
    """The bytes of a word that hold one separator's strata (see sql/discovery/profiles.sql)."""

    axis: int
    first: int
    count: int

    @property
    def flags(self) -> int:
        """The top bit of each."""
        return sum(0x80 << 8 * lane for lane in range(self.first, self.first + self.count))

    @property
    def guard(self) -> int:
        """That of the last, which stands for the separator."""
        return 1 << self.flags.bit_length() - 1


def discover(workspace: Workspace, plan: Plan) -> Future[object] | None:
    """It gives the counting of the last batch's comparisons, which the next steps can overlap."""
    layout, options = plan.layout, plan.options
    if not layout.separators_per_pair:  # only keys separate, and the search has no use for those
        workspace.run("discovery/start", **plan.sql)
        return None
    ((domains, live),) = workspace.run("discovery/sizes")
    screened = KINDS[options.kind].unanimous
    words = _assign_lanes(plan, domains)
    # On a small lattice there is nothing to save, and every q-value then stays as in the full run.
    prunes = options.min_evidence != "weak" and live > FEWEST_TO_PRUNE
    context = {**plan.sql, "domains": domains, "words": words, "live": live, "prunes": prunes}
    if prunes:
        workspace.run("discovery/reach", **context)
    array_bits = _array_bits(workspace, len(words))

    def make_profiles(session: Session) -> None:
        with session.grouping_in_arrays(array_bits):
            session.run("discovery/profiles", **context)

    profiles_made = None if prunes else workspace.beside(make_profiles, urgent=True)
    ((sibling_pairs, edges),) = workspace.run("discovery/start", **context)
    plan.check_pairs(sibling_pairs)
    survivors = "complete" if options.strata == "complete" else "screened"
    # Every batch scans the edges, so a batch much smaller than they are would mostly do that.
    size = max(BATCH_COMPARISONS[survivors if screened else "unscreened"], edges // 2)
    size *= min(_LARGEST_BATCH, max(1, int(workspace.gigabytes)))
    per_pair = layout.separators_per_pair * len(layout.labels)
    batches = max(1, math.ceil(sibling_pairs * max(per_pair, 8) / size))

    groups = 0
    counted: Future[object] | None = None
    for batch in range(batches):
        log.info("discover: batch %d of %d, %s groups", batch + 1, batches, f"{groups:,}")
        if counted:
            counted.result()
        workspace.run("discovery/pairs", batch=batch, batches=batches, **context)
        if profiles_made:
            profiles_made.result()
        else:  # few coverages are left to need a profile
            workspace.run("discovery/promising", **context)
            make_profiles(workspace)
        workspace.run("discovery/screen", batch=batch, batches=batches, **context)
        counted = workspace.beside(lambda helper: helper.run("discovery/count", per_pair=per_pair))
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
    return counted


def _array_bits(workspace: Workspace, words: int) -> int:
    """Profiles are made in an array if they number under 2 to this. Each thread fills a copy."""
    room = min(workspace.gigabytes / 8, _ARRAY_GIGABYTES) * 2**30
    return max(0, int(math.log2(room / ((workspace.threads + 1) * (words * _WORD_STATE + 1)))))


def _assign_lanes(plan: Plan, domains: list[int]) -> list[list[Lanes]]:
    """The separators of each word. Each goes in the first with room, the largest first."""
    words: list[list[Lanes]] = []
    for axis in sorted(plan.layout.separators, key=lambda axis: -domains[axis.id]):
        count = min(domains[axis.id], _LANES_PER_WORD)
        for word in words:
            if (used := word[-1].first + word[-1].count) + count <= _LANES_PER_WORD:
                word.append(Lanes(axis.id, used, count))
                break
        else:
            words.append([Lanes(axis.id, 0, count)])
    return words
