"""The options of a run, checked once, and resolved against a table's column names."""

import json
import math
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass
from fractions import Fraction
from numbers import Integral

from ._errors import InputError, listing, unknown

KINDS = ("reversal", "yule", "averaged", "amalgamation")
EVIDENCE = ("strong", "suggestive", "weak")


@dataclass(frozen=True)
class InputOptions:
    """Everything that decides which cells a source gives."""

    labels: tuple[str, ...]
    attributes: tuple[str, ...]
    exclude: tuple[str, ...]
    where: str | None
    weight: str | None
    successes: tuple[str, ...]
    trials: str | None
    null: tuple[str, ...]
    missing: str
    bins: int
    cuts: tuple[str, ...]
    fold_case: bool
    dates: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None

    def __post_init__(self) -> None:
        check_choice("--missing", self.missing, ("category", "drop"))
        check_choice("--dates", self.dates or "dmy", ("dmy", "mdy"))
        check_choice("--decimal", self.decimal or ".", (".", ","))
        check_count("--bins", self.bins, 2, 100)
        if bool(self.successes) != bool(self.trials):
            raise InputError("--successes and --trials go together. Give both.")
        if self.trials and (self.labels or self.weight):
            raise InputError("--successes and --trials replace --label and --weight. Drop those.")

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=int)

    @classmethod
    def from_json(cls, text: str) -> "InputOptions":
        stored = json.loads(text)
        return cls(**stored | {k: tuple(v) for k, v in stored.items() if isinstance(v, list)})


@dataclass(frozen=True)
class SearchOptions:
    """Everything that decides which paradoxes the cells give."""

    kind: str
    strata: str
    min_support: str
    max_depth: str
    compare: tuple[str, ...]
    separators: tuple[str, ...]
    separator_size: int
    keep_lattice: bool
    max_groups: int
    effort: float

    def __post_init__(self) -> None:
        check_choice("--kind", self.kind, KINDS)
        check_choice("--strata", self.strata, ("shared", "complete"))
        check_count("--separator-size", self.separator_size, 1)
        check_count("--max-groups", self.max_groups, 1)
        if not 0 < self.effort < math.inf:
            raise InputError(f"--effort must be a number above 0, not {self.effort!r}.")
        if self.max_depth not in ("all", "auto") and not self.max_depth.isdecimal():
            raise InputError(
                f"--max-depth must be a whole number from 0, all or auto, not {self.max_depth!r}."
            )
        self.support(records=1)

    def support(self, records: int) -> int:
        """The fewest records on each side, as a count."""
        text = self.min_support.strip()
        percent = text.endswith("%")
        try:
            number = Fraction(text.removesuffix("%").strip())
        except (ValueError, ZeroDivisionError):
            number = Fraction(-1)
        if not percent and 0 <= number < 2**63 and number.denominator == 1:
            return int(number)
        share = number / 100 if percent else number
        if 0 <= share <= 1:
            return math.ceil(share * records)
        raise InputError(
            f"--min-support must be a count (100) or a share (0.001 or 0.1%), not {text!r}."
        )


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


def find_name(name: str, known: Collection[str]) -> str | None:
    """The known name that the user means: as typed, or else in any letter case."""
    if name in known:
        return name
    folded = name.strip().casefold()
    return next((other for other in known if other.strip().casefold() == folded), None)


def resolve_name(name: str, known: Collection[str], what: str = "column") -> str:
    found = find_name(name, known)
    if found is None:
        raise unknown(what, name, known)
    return found


def resolve_names(items: Iterable[str], known: Collection[str], what: str = "column") -> list[str]:
    """Names from comma-separated lists. A name may hold commas: the longest match wins."""
    names = []
    for item in items:
        parts = item.split(",")
        while parts:
            ends = range(len(parts), 0, -1)
            end = next((n for n in ends if find_name(",".join(parts[:n]), known) is not None), 1)
            if name := ",".join(parts[:end]):
                names.append(resolve_name(name, known, what))
            parts = parts[end:]
    return list(dict.fromkeys(names))


def resolve_assignment(item: str, known: Collection[str]) -> tuple[str, str | None]:
    """The column and the value of COL[=VALUE]. Either may hold an equals sign."""
    if (column := find_name(item, known)) is not None:
        return column, None
    for at in (at for at, character in enumerate(item) if character == "="):
        if (column := find_name(item[:at], known)) is not None:
            return column, item[at + 1 :]
    raise unknown("column", item.partition("=")[0], known)
