"""The schedule of a run, from its cells to its result tables. tests/test_steps.py holds it true."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .. import _cells as cells_stage
from .. import _discovery as discovery
from .. import _lattice as lattice
from .. import _splits as splits
from .._engine.schedule import Step
from .._store import build
from .narrator import Narrator


def steps(cells: cells_stage.Cells, plan: lattice.Plan) -> list[Step]:
    """Any of them may read what exists by now: the cells, their slots and axes, the sums by key."""
    narrator, way = Narrator(cells, plan), lattice.WAYS[plan.way]
    keeps_all = plan.options.min_evidence == "weak"

    def planned(work: Callable[..., object], **more: Any) -> Callable[[Any], object]:
        return partial(work, plan=plan, **more)

    return [
        Step(partial(cells_stage.keep_fingerprint, cells=cells), needs="", makes="fingerprint"),
        Step(
            planned(splits.find_design_effects),
            needs="",
            makes="design_effects",
            urgent=narrator.is_awaited,
        ),
        Step(
            narrator.tell_whole_table,
            needs="design_effects marginals margins" if plan.shares_pairs else "design_effects",
            makes="ranked_splits twins twin_slots results.splits",
            urgent=narrator.is_awaited,
        ),
        Step(
            planned(lattice.materialize),
            needs="",
            makes="coverages edges sides strata marginals margins populations",
            stage="materialize",
        ),
        Step(planned(way.count_members), needs="coverages edges", makes="members"),
        Step(
            planned(way.find_lower_bounds),
            needs="coverages edges" if way.BOUNDS_ALL else "coverages populations wanted",
            makes="lower_bounds",
            urgent=not way.BOUNDS_ALL,
        ),
        Step(
            planned(discovery.discover),
            needs="coverages edges sides strata",
            makes="groups group_strata siblings pair_counts",
            stage="discover",
            lags="pair_counts",
        ),
        Step(planned(build.want), needs="siblings coverages", makes="wanted", stage="results"),
        Step(
            planned(lattice.find_bounds),
            needs="wanted coverages lower_bounds",
            makes="closures upper_slots lower_slots",
            stage="results",
        ),
        Step(
            planned(build.decode_coverages),
            needs="upper_slots lower_slots" + ("" if keeps_all else " oriented"),
            makes="results.coverage_groups",
        ),
        Step(
            planned(build.weigh_groups),
            needs="members groups group_strata siblings closures lower_slots coverages "
            "design_effects" + ("" if keeps_all else " pair_counts"),
            makes="contexts oriented oriented_strata evidence",
            stage="results",
        ),
        Step(
            planned(splits.link_splits),
            needs="results.splits ranked_splits siblings contexts closures oriented evidence",
            makes="linked_splits",
        ),
        Step(
            planned(build.rank_strata),
            needs="oriented oriented_strata evidence members coverages pair_counts",
            makes="results.ranked_strata totals",
        ),
        Step(
            planned(build.rank_groups),
            needs="evidence contexts oriented pair_counts",
            makes="results.ranked_groups",
            stage="results",
        ),
        Step(
            planned(build.decode_groups),
            needs="results.ranked_groups results.ranked_strata totals",
            makes="results.paradox_groups results.strata",
            stage="results",
        ),
        Step(
            narrator.tell_all,
            needs="results.splits linked_splits ranked_splits twins twin_slots "
            "results.paradox_groups contexts oriented oriented_strata evidence",
            makes="results.stories",
            stage="stories",
        ),
        Step(
            planned(build.build_run, cells=cells),
            needs="fingerprint totals results.paradox_groups results.splits results.stories",
            makes="results.run results.columns",
            stage="stories",
        ),
    ]
