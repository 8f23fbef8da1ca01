"""What a column's name suggests about its meaning."""

from . import spelling

# What is settled before most outcomes are: who, where and when.
_BACKGROUND = {"age", "sex", "gender", "male", "female", "race", "ethnicity", "species", "breed"}
_BACKGROUND |= {"country", "state", "region", "city", "county", "district", "site", "location"}
_BACKGROUND |= {"date", "year", "quarter", "month", "week", "day", "period", "season", "cohort"}
_FILLERS = {"num", "number", "total", "avg", "mean", "has", "the", "per", "and", "for", "last"}
_FILLERS |= {"count", "type", "flag", "rate", "pct", "percent", "amount", "level", "status"}
_SHORTEST = 3


def is_background(name: str) -> bool:
    return not _BACKGROUND.isdisjoint(spelling.words(name))


def share_a_word(one: str, other: str) -> bool:
    return not _telling(one).isdisjoint(_telling(other))


def _telling(name: str) -> set[str]:
    words = (word for word in spelling.words(name) if word not in _FILLERS)
    return {word.removesuffix("s") for word in words if len(word) >= _SHORTEST}
