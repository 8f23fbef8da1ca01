"""Runs steps that say which tables they need and make, some of them on further connections."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

import duckdb

from .workspace import Session, Workspace, out_of_memory


@dataclass(frozen=True)
class Step:
    """`needs` and `makes` name tables, with spaces between. What no step makes must exist already.

    A step with a `stage` runs on the main connection, in the order of the list, and is timed under
    that name. Any other starts beside those, as soon as it can. One with a stage may return
    a future, which is still making the tables that `lags` names.
    """

    work: Callable[[Workspace], object] | Callable[[Session], object]
    needs: str
    makes: str
    stage: str | None = None
    urgent: bool = False  # someone is waiting to see what it finds
    lags: str = ""


def perform(workspace: Workspace, steps: Sequence[Step]) -> None:
    waiting, started = list(steps), dict[str, Future[object]]()

    def can_start(step: Step) -> bool:
        unmade = {name for other in waiting for name in other.makes.split()}
        return unmade.isdisjoint(step.needs.split())

    while waiting:
        ready = [step for step in waiting if can_start(step)]
        step = next((one for one in ready if one.stage is None), ready[0])
        waiting.remove(step)
        job = partial(_run, step, [started[name] for name in step.needs.split() if name in started])
        if step.stage is None:
            started |= dict.fromkeys(step.makes.split(), workspace.beside(job, step.urgent))
        else:
            with workspace.stage(step.stage):
                if isinstance(rest := job(workspace), Future):
                    started |= dict.fromkeys(step.lags.split(), rest)
    for job_done in started.values():
        job_done.result()


def _run(step: Step, earlier: list[Future[object]], session: Session) -> object:
    for one in earlier:
        one.result()
    try:
        return step.work(session)  # type: ignore[arg-type]  # a stage's session is the workspace
    except (duckdb.OutOfMemoryException, MemoryError) as error:
        raise out_of_memory(error, "search less with --max-depth or --min-support") from error
