"""Says in which zone a screen's days are."""

from collections.abc import Sequence

from . import wording

_MOST_NAMED = 3


def about_zone(columns: Sequence[str], zone: str) -> str | None:
    """For the columns whose instants were given days."""
    if not columns:
        return None
    other = "; --time-zone names another zone" if zone == "UTC" else ""
    return f"The times of {wording.some(columns, _MOST_NAMED)} are cut into days in {zone}{other}."
