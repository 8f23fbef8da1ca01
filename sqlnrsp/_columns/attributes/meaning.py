"""What a column's name or a value suggests about its meaning."""

import re
from itertools import takewhile

from ..values import spelling

# What is settled before most outcomes are: who, where and when.
_BACKGROUND = {"age", "sex", "gender", "male", "female", "race", "ethnicity", "species", "breed"}
_BACKGROUND |= {"country", "state", "region", "city", "county", "district", "site", "location"}
_BACKGROUND |= {"date", "year", "quarter", "month", "week", "day", "period", "season", "cohort"}
# What has kinds, and no more or less.
_NOMINAL = {"race", "ethnicity", "religion", "marital", "occupation", "industry", "sector", "party"}
_NOMINAL |= {"country", "state", "region", "city", "county", "district", "precinct", "ward", "zone"}
_NOMINAL |= {"store", "shop", "branch", "site", "school", "hospital", "department", "dept", "team"}
_NOMINAL |= {"type", "kind", "category", "status", "reason", "purpose", "channel", "method"}
_NOMINAL |= {"town", "village", "subject", "patient", "person", "firm", "company", "clinic", "user"}
_NOMINAL |= {"customer", "student", "teacher", "household", "family", "cluster", "centre", "center"}
_QUANTITIES = {"n", "num", "count", "total", "per", "age", "year", "years", "months", "days"}
_QUANTITIES |= {"week", "weeks", "hour", "hours", "minutes", "time", "score", "size", "rate", "pct"}
_QUANTITIES |= {"income", "price", "amount", "cost", "weight", "height", "population", "distance"}
# A word with "id" at its end, such as userid, but for those that English has.
_GLUED_ID = re.compile(
    r"(?!.*(aid|acid|solid|valid|quid|brid|grid|covid|lipid|rapid|fluid|humid|oid|bid|kid|mid)$)"
    r"[a-z]{2,}id|(firm|item|team|job|sub|club)id|[upsc]id|nr|no|idn[or]|idnum"
)
_NUMBERED = re.compile(r"[a-z]{3,}_?(num|number|code)$|_(no|nr)$")  # flight_number, not num_flights
_UNKNOWN = re.compile(
    r"(unknown|unk|nk|dk|na|n/a|null|nan|missing|refused|declined|no answer|no response|\?+|-+|"
    r"(do ?n.?t|do not) know|not (known|stated|given|recorded|reported|specified|available|asked)|"
    r"prefer not to (say|answer)|unspecified|undisclosed|no data|)",
    re.I,
)
_FILLERS = {"num", "number", "total", "avg", "mean", "has", "the", "and", "for", "last"}
_FILLERS |= {"count", "type", "flag", "rate", "pct", "percent", "amount", "level", "status"}
_SHORTEST = 3


def is_background(name: str) -> bool:
    return not _BACKGROUND.isdisjoint(spelling.words(name))


def is_nominal(name: str) -> bool:
    """Its last word names a kind of thing, and no word counts them."""
    words = spelling.words(name)
    if _NUMBERED.search("_".join(words)):
        return True
    return not _NOMINAL.isdisjoint(words[-1:]) and {"n", "num", "number", "per"}.isdisjoint(words)


def is_identifier(name: str) -> bool:
    words = spelling.words(name)
    return bool(words and (_GLUED_ID.fullmatch(words[-1]) or (words[0] == "id" and words[1:])))


def is_quantity(name: str) -> bool:
    words = spelling.words(name)
    return not (_QUANTITIES.isdisjoint(words) or _NUMBERED.search("_".join(words)))


def is_unknown(value: str | None) -> bool:
    """Whether it stands for a missing answer."""
    return value is None or bool(_UNKNOWN.fullmatch(value.replace("_", " ").strip(" ()[]<>.")))


def share_a_word(one: str, other: str) -> bool:
    return not _telling(one).isdisjoint(_telling(other))


def _telling(name: str) -> set[str]:
    """What follows "per" is a unit: price_per_room is not about rooms."""
    words = takewhile(lambda word: word != "per", spelling.words(name))
    return {w.removesuffix("s") for w in words if len(w) >= _SHORTEST and w not in _FILLERS}
