"""The errors that sqlnrsp raises. Each message names a cause and a cure."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral


class Error(Exception):
    """Base of every error that sqlnrsp raises."""


class InputError(Error):
    """The source, an option or a stored result cannot be used as given."""


class ResourceError(Error):
    """A file is locked or read-only, or memory or disk ran out."""


class LimitError(ResourceError):
    """The search or its result would pass one of the stated limits."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that does not exist, with the nearest one that does."""
    import difflib

    by_fold = {other.casefold(): other for other in known}
    nearest = difflib.get_close_matches(name.casefold(), by_fold, n=1, cutoff=0.5)
    if nearest:
        cure = f"Did you mean {by_fold[nearest[0]]!r}?"
    elif by_fold:
        cure = f"Choose from {listing(by_fold.values())}."
    else:
        cure = "There are none to choose from."
    return InputError(f"There is no {what} {name!r}. {cure}")


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(
        f"{purpose} needs the optional extra '{extra}'. "
        f"In the sqlnrsp checkout, run: pip install '.[{extra}]'"
    )


def reason(error: BaseException) -> str:
    """The first line of an engine's message; the rest quotes our SQL."""
    return str(error).strip().partition("\n")[0].rstrip(".!")


def listing(items: Iterable[object], most: int = 12) -> str:
    """Quoted items for a message, cut short where there are many."""
    quoted = [repr(item) for item in items]
    rest = len(quoted) - most
    return ", ".join(quoted[:most]) + (f" and {rest} more" if rest > 0 else "")


def check_choice(flag: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{flag} must be one of {listing(choices)}, not {value!r}.")


def check_count(flag: str, value: object, least: int, most: float = math.inf) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        bounds = f"from {least:,}" + (f" to {most:,}" if most < math.inf else "")
        raise InputError(f"{flag} must be a whole number {bounds}, not {value!r}.")
