"""The one time zone in which a question's instants get their days, and --where its times."""

from collections.abc import Callable, Sequence
from typing import Any

from .errors import InputError, unknown

UTC = "UTC"


def find_zone(name: str | None, execute: Callable[[str], Sequence[Sequence[Any]]]) -> str:
    """Its name as every engine spells it."""
    wanted = (name or UTC).strip().replace(" ", "_").casefold()
    if wanted in ("utc", "gmt", "z", "etc/utc"):
        return UTC
    # Engines disagree on abbreviations: CST is in Chicago or in China, with summer time or without.
    listed = execute("select name from pg_timezone_names() where name <> upper(name) order by 1")
    known = {zone.casefold(): zone for (zone,) in listed}
    if wanted in known:
        return str(known[wanted])
    if "/" in wanted:
        raise unknown("time zone", str(name), known.values())
    cities = (zone for folded, zone in known.items() if folded.endswith(f"/{wanted}"))
    raise InputError(
        f"--time-zone {name!r} is no zone's name. Name a region and a city, as in "
        f"--time-zone {next(cities, 'America/Los_Angeles')}"
    )
