"""What a run says while it works. Warnings and progress go to `log`, which is public."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("sqlnrsp")
# Set on a warning that the summary states as well.
IN_SUMMARY = "in_summary"
_muted: ContextVar[bool] = ContextVar("muted", default=False)
log.addFilter(lambda record: record.levelno != logging.WARNING or not _muted.get())

# Set by a terminal that waits for the whole table's stories, which are known long before the rest.
on_early_stories: ContextVar[Callable[..., None] | None] = ContextVar("early", default=None)


@contextmanager
def muted(mute: bool) -> Iterator[None]:
    """Drops this thread's warnings, which would be about something that the answer does not use."""
    token = _muted.set(mute)
    try:
        yield
    finally:
        _muted.reset(token)
